namespace RecordingPipeline.Ingest.Files;

/// <summary>A buffered view of a source file with a position of its own, for libraries that want a stream.</summary>
internal class SourceStream(SourceFile file) : Stream
{
    private readonly byte[] buffer = new byte[8192];
    private long bufferStart;
    private int bufferLength;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => file.Length;

    public override long Position { get; set; }

    public override int Read(Span<byte> destination)
    {
        int count = (int)Math.Clamp(Length - Position, 0, destination.Length);
        if (count >= buffer.Length)
        {
            file.Read(Position, destination[..count]);
        }
        else if (count > 0)
        {
            if (Position < bufferStart || Position + count > bufferStart + bufferLength)
            {
                int length = (int)Math.Min(buffer.Length, Length - Position);
                file.Read(Position, buffer.AsSpan(0, length));
                (bufferStart, bufferLength) = (Position, length);
            }

            buffer.AsSpan((int)(Position - bufferStart), count).CopyTo(destination);
        }

        Position += count;
        return count;
    }

    public override int Read(byte[] destination, int offset, int count) => Read(destination.AsSpan(offset, count));

    /// <summary>Completes at once, so that a library with only asynchronous methods stays on the caller's thread.</summary>
    public override ValueTask<int> ReadAsync(Memory<byte> destination, CancellationToken cancellationToken = default) =>
        new(Read(destination.Span));

    public override Task<int> ReadAsync(byte[] destination, int offset, int count, CancellationToken cancellationToken) =>
        Task.FromResult(Read(destination, offset, count));

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Current => Position, SeekOrigin.End => Length, _ => 0 };

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] source, int offset, int count) => throw new NotSupportedException();
}
