"""What is sent and received, with no I/O: shared by the synchronous and the asyncio classes."""
