"""Problems and numbers typed as text; see docs/typing.md. No text is ever run."""
