"""Life data from files as people save them."""
