"""The pictures of ``--plot``. Matplotlib is loaded only when one is drawn."""
