using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;

namespace RecordingPipeline.Reports.Pages;

/// <summary>
/// Packs every sample of a trace into about half a byte, for review-traces.js: the changes from sample to sample in steps well
/// below the noise, a byte each, under a Huffman code. The levels are rounded, not the changes, so no error adds up.
/// </summary>
internal static class TracePacker
{
    // The codes that are not a change. A level follows the first, in four bytes.
    private const byte NewLevel = 254, Missing = 255;
    private const int LargestChange = 126;

    // The error of rounding is then a tenth of the noise, which cannot be seen.
    private const double StepsPerTypicalChange = 3;

    // Finer than any converter, for a simulated trace without noise.
    private const double FinestStepMv = 0.001;

    private const int MostProbes = 20_000;

    /// <summary>The step of potential to round these traces to.</summary>
    public static double StepMv(IReadOnlyList<float[]> traces)
    {
        int stride = (int)Math.Max(1, traces.Sum(trace => (long)trace.Length) / MostProbes);
        float[] changes = [.. traces
            .SelectMany(trace => Enumerable.Range(0, (trace.Length - 1) / stride)
                .Select(k => trace[k * stride + 1] - trace[k * stride]))
            .Where(float.IsFinite).Select(Math.Abs).Order()];

        // The upper quartile, since a coarse converter leaves most changes at 0.
        return Math.Max(changes.Length == 0 ? 0 : changes[changes.Length * 3 / 4] / StepsPerTypicalChange, FinestStepMv);
    }

    public static byte[] Pack(ReadOnlySpan<float> voltageMv, double stepMv)
    {
        byte[] codes = ArrayPool<byte>.Shared.Rent(5 * voltageMv.Length);
        int length = 0, last = 0;
        foreach (float sample in voltageMv)
        {
            if (!float.IsFinite(sample))
            {
                codes[length++] = Missing;
                continue;
            }

            int level = (int)Math.Clamp(Math.Round(sample / stepMv), -1e9, 1e9);
            if (Math.Abs(level - last) <= LargestChange)
            {
                codes[length++] = (byte)(level - last + LargestChange);
            }
            else
            {
                codes[length] = NewLevel;
                BinaryPrimitives.WriteInt32LittleEndian(codes.AsSpan(length + 1), level);
                length += 5;
            }

            last = level;
        }

        using var packed = new MemoryStream();
        var options = new ZLibCompressionOptions { CompressionStrategy = ZLibCompressionStrategy.HuffmanOnly };
        using (var zlib = new ZLibStream(packed, options))
        {
            zlib.Write(codes, 0, length);
        }

        ArrayPool<byte>.Shared.Return(codes);
        return packed.ToArray();
    }
}
