"""Campaign files, read into tables. This folder alone knows HDF5."""
