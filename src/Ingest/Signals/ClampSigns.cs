using System.Numerics.Tensors;

namespace RecordingPipeline.Ingest.Signals;

/// <summary>
/// Tells a clamped voltage by its shape, for files that do not record the amplifier's mode. A free membrane charges over
/// milliseconds and follows its current; a clamped one jumps between flat levels, or ignores the current.
/// </summary>
internal static class ClampSigns
{
    private const double BlockMs = 2, ShortestBlockMs = 0.5;
    private const float SmallestJumpMv = 4;
    private const float SmallestCurrentStep = 8;
    private const float FlatMv = 0.1f;
    private const int FlatBlocks = 4;

    public static bool IsClamped(IReadOnlyList<Trace> voltages, Func<IReadOnlyList<Trace>?> readCurrents)
    {
        float[][] means = [.. voltages.Select(trace => BlockMeans(trace.Values, trace.SampleRateHz!.Value))];
        if (means.All(IsMostlyFlat) && 2 * means.Count(HasSquareStep) > means.Length)
        {
            return true;
        }

        return means.All(blocks => blocks.Length >= 50 && Range(blocks) < 2 * FlatMv)
            && readCurrents() is { } currents
            && currents.Zip(voltages).Any(pair => Range(BlockMeans(pair.First.Values, pair.Second.SampleRateHz!.Value)) > 20);
    }

    /// <summary>
    /// Whether it jumps between levels as a current does, even a noisy one. So does Vm that is padded with zeros, but its other
    /// level is never exactly flat.
    /// </summary>
    public static bool StepsLikeCurrent(Trace trace) =>
        Edges(BlockMeans(trace.Values, trace.SampleRateHz!.Value), SmallestCurrentStep)
            .Any(edge => edge.Unevenness <= (edge.MeetsZero ? 0 : edge.Jump / 30));

    private static float[] BlockMeans(float[] values, double sampleRateHz)
    {
        // The test pulse of a short sweep lasts a few milliseconds, and needs shorter blocks to be seen.
        double samplesPerMs = sampleRateHz / 1000;
        double samples = Math.Min(BlockMs * samplesPerMs, Math.Max(ShortestBlockMs * samplesPerMs, values.Length / 40));
        int size = Math.Clamp((int)samples, 1, 1_000_000);
        float[] means = new float[values.Length / size];
        for (int block = 0; block < means.Length; block++)
        {
            means[block] = TensorPrimitives.Average<float>(values.AsSpan(block * size, size));
        }

        return means;
    }

    private static float Range(ReadOnlySpan<float> values) => TensorPrimitives.Max(values) - TensorPrimitives.Min(values);

    private static bool IsMostlyFlat(float[] means) =>
        means.Zip(means.Skip(1)).Count(pair => Math.Abs(pair.First - pair.Second) < FlatMv) >= 0.8 * means.Length;

    /// <summary>Padding with zeros is no step.</summary>
    private static bool HasSquareStep(float[] means) =>
        Edges(means, SmallestJumpMv).Any(edge => !edge.MeetsZero && edge.Unevenness < 2 * FlatMv);

    /// <summary>Each jump across one block, with the greater range of the levels on either side of it.</summary>
    private static IEnumerable<(float Jump, float Unevenness, bool MeetsZero)> Edges(float[] means, float smallestJump)
    {
        for (int edge = FlatBlocks; edge + FlatBlocks < means.Length; edge++)
        {
            float jump = Math.Abs(means[edge + 1] - means[edge - 1]);
            if (jump >= smallestJump)
            {
                float before = Range(means.AsSpan(edge - FlatBlocks, FlatBlocks));
                float after = Range(means.AsSpan(edge + 1, FlatBlocks));
                yield return (jump, Math.Max(before, after), means[edge + 1] == 0 || means[edge - 1] == 0);
            }
        }
    }
}
