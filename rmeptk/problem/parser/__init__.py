"""Problems and numbers typed as text; see docs/reference/typing.md. No text is ever run."""
