"""The synchronous classes. All but `primitives` are generated from those of `_async`."""
