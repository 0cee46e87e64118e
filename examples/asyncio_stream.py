"""Send compressed lines over a socket with asyncio. The server reads each batch as it arrives.

python examples/asyncio_stream.py
"""

import asyncio
from collections.abc import AsyncIterator, Iterable

import huffpress

CHUNK_SIZE = 1 << 16


async def send(batches: Iterable[bytes], writer: asyncio.StreamWriter) -> int:
    """Write the batches as one archive, and return its size."""
    compressor = huffpress.Compressor()

    def code(batch: bytes) -> bytes:
        # Ending the block lets the other side read the batch now. Bulk data needs no such flush.
        return compressor.compress(batch) + compressor.flush(compressor.FLUSH_BLOCK)

    size = 0
    for batch in batches:
        part = await asyncio.to_thread(code, batch)  # the event loop runs on meanwhile
        writer.write(part)
        await writer.drain()
        size += len(part)
    end = compressor.flush()
    writer.write(end)
    await writer.drain()
    return size + len(end)


async def receive(reader: asyncio.StreamReader) -> AsyncIterator[bytes]:
    """Yield the contents of one archive in chunks, so that no sender can fill our memory."""
    decompressor = huffpress.Decompressor()
    while not decompressor.eof:
        part = b""
        if decompressor.needs_input:
            part = await reader.read(CHUNK_SIZE)
            if not part:
                raise huffpress.HuffpressError("the connection closed before the archive ended")
        yield await asyncio.to_thread(decompressor.decompress, part, CHUNK_SIZE)


async def count_lines(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    """The server: it answers an archive with the number of lines in it."""
    try:
        lines = 0
        async for chunk in receive(reader):
            lines += chunk.count(b"\n")
        writer.write(b"%d\n" % lines)
        await writer.drain()
    finally:
        writer.close()


async def main() -> None:
    batches = [
        b"".join(b"request %d took %d ms\n" % (n, n * n % 97) for n in range(first, first + 5000))
        for first in range(0, 100_000, 5000)
    ]
    async with await asyncio.start_server(count_lines, "127.0.0.1", 0) as server:
        reader, writer = await asyncio.open_connection(*server.sockets[0].getsockname())
        size = await send(batches, writer)
        lines = int(await reader.readline())
        writer.close()
        await writer.wait_closed()
    print(f"sent {sum(map(len, batches)):,} bytes as {size:,}; the server counted {lines:,} lines")


if __name__ == "__main__":
    asyncio.run(main())
