"""The asyncio classes. `npm run generate` writes those of `_sync` from them."""
