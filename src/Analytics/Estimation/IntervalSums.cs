using System.Numerics.Tensors;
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
    public void AddTo(WeightedSeries series, int spacing, int start, int length, double scale = 1, double position = 0.5)
    {
        double[] knotSums = series.Sums;
        double[] knotWeights = series.Weights;
        double perSample = 1.0 / spacing;
        int knot = start / spacing;
        int offset = start % spacing;
        for (int i = 0; i < length; knot++, offset = 0)
        {
            double sum = 0;
            double count = 0;
            double laterSum = 0;
            double laterCount = 0;
            double distance = offset + position;
            for (int end = Math.Min(i + spacing - offset, length); i < end; i++, distance++)
            {
                sum += sums[i];
                count += counts[i];
                laterSum += distance * sums[i];
                laterCount += distance * counts[i];
            }

            knotSums[knot] += scale * (sum - laterSum * perSample);
            knotWeights[knot] += count - laterCount * perSample;
            knotSums[knot + 1] += scale * laterSum * perSample;
            knotWeights[knot + 1] += laterCount * perSample;
        }
    }
}
