"""The best levels of some instruments, for one player or for several."""
