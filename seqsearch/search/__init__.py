"""The stages of a search, and the pipeline that runs them."""
