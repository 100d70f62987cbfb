using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>Adds up, over trials, a value for each interval between samples in one chunk of the recording.</summary>
internal sealed class IntervalSums
{
    /// <summary>Intervals in a chunk. Working in chunks keeps the memory of the inversion independent of the duration.</summary>
    public const int Chunk = 4096;

    private readonly float[] sums = new float[Chunk];
    private readonly float[] counts = new float[Chunk];

    public void Clear()
    {
        Array.Clear(sums);
        Array.Clear(counts);
    }

    /// <summary>Takes a whole chunk, and leaves out NaN.</summary>
    public void Add(float[] values) => Rows.AddPresent<float>(values, sums, counts);

    public void Add(IntervalSums other)
    {
        TensorPrimitives.Add(sums, other.sums, sums);
        TensorPrimitives.Add(counts, other.counts, counts);
    }

    /// <summary>Shares each interval between the knots on either side, which stand at every spacing-th sample.</summary>
    /// <param name="series">Receives the sums.</param>
    /// <param name="spacing">Samples between knots.</param>
    /// <param name="start">The first interval of the chunk.</param>
    /// <param name="length">How many of the chunk's intervals are in use.</param>
    /// <param name="scale">Multiplies the values.</param>
    /// <param name="position">Where in its interval a value belongs, from 0 to 1.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(WeightedSeries series, int spacing, int start, int length, double scale = 1, double position = 0.5)
    {
        double[] knotSums = series.Sums;
        double[] knotWeights = series.Weights;
        double perSample = 1.0 / spacing;
        int knot = start / spacing;
        int offset = start % spacing;

        // What each knot has of the intervals before it is carried in a register, since memory would make the next one wait.
        (double knotSum, double knotWeight) = (knotSums[knot], knotWeights[knot]);
        ReadOnlySpan<float> values = sums.AsSpan(0, length), present = counts.AsSpan(0, length);
        for (int i = 0; i < values.Length; knot++, offset = 0)
        {
            double sum = 0;
            double count = 0;
            double laterSum = 0;
            double laterCount = 0;
            double distance = offset + position;
            for (int end = Math.Min(i + spacing - offset, length); i < end; i++, distance++)
            {
                (double value, double weight) = (values[i], present[i]);
                sum += value;
                count += weight;
                laterSum += distance * value;
                laterCount += distance * weight;
            }

            knotSums[knot] = knotSum + scale * (sum - laterSum * perSample);
            knotWeights[knot] = knotWeight + (count - laterCount * perSample);
            knotSum = knotSums[knot + 1] + scale * laterSum * perSample;
            knotWeight = knotWeights[knot + 1] + laterCount * perSample;
        }

        (knotSums[knot], knotWeights[knot]) = (knotSum, knotWeight);
    }
}
