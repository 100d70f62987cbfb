using System.Numerics;
using RecordingPipeline.Analytics.Events.Shapes;

namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>Whitened events with some slack about their onsets, side by side so that a vector holds one bin of several.</summary>
internal sealed class EventSample
{
    /// <summary>An onset may move this many bins each way as the shapes change.</summary>
    public const int Slack = 3;

    private const int Onsets = 2 * Slack + 1;

    // Beside the best match, a smaller logarithm adds nothing, and would give subnormal numbers.
    private const float LeastLog = -60;

    private readonly (Vector<float>[] Bins, Vector<float> Precisions)[] groups;

    /// <param name="events">Each has the shapes' length plus the slack on both sides, and the variance of its noise.</param>
    public EventSample(IReadOnlyCollection<(float[] Whitened, double Variance)> events)
    {
        Count = events.Count;
        groups = [.. events.Chunk(Vector<float>.Count).Select(group => (
            group[0].Whitened.Select((_, bin) => Across(group, each => each.Whitened[bin])).ToArray(),
            Across(group, each => (float)(1 / each.Variance))))];
    }

    public int Count { get; }

    /// <summary>The likelihood of each event at each site, with its size fitted and its onset summed over.</summary>
    /// <param name="shapes">Each of norm 1, with the index of its site.</param>
    public (double LogScale, double[] BySite)[] Likelihoods((int Site, float[] Whitened)[] shapes)
    {
        float[] margin = new float[Onsets - 1];
        float[][] padded = Array.ConvertAll(shapes, shape => (float[])[.. margin, .. shape.Whitened, .. margin]);
        var logs = new Vector<float>[shapes.Length * Onsets];
        var bySite = new Vector<float>[Site.All.Count];
        var likelihoods = new (double, double[])[Count];
        foreach (var (group, (bins, precisions)) in groups.Index())
        {
            for (int shape = 0; shape < shapes.Length; shape++)
            {
                Match(bins, padded[shape], logs.AsSpan(shape * Onsets, Onsets));
            }

            Vector<float> top = Vector<float>.Zero;
            foreach (ref Vector<float> log in logs.AsSpan())
            {
                Vector<float> size = Vector.MaxNative(log, Vector<float>.Zero);
                top = Vector.MaxNative(top, log = size * size * precisions * 0.5f);
            }

            Array.Clear(bySite);
            for (int k = 0; k < logs.Length; k++)
            {
                bySite[shapes[k / Onsets].Site] += Vector.Exp(Vector.MaxNative(logs[k] - top, new Vector<float>(LeastLog)));
            }

            for (int lane = 0, at = group * Vector<float>.Count; lane < Vector<float>.Count && at < Count; lane++, at++)
            {
                likelihoods[at] = (top[lane], Lane(bySite, lane));
            }
        }

        return likelihoods;
    }

    private static Vector<float> Across<T>(T[] group, Func<T, float> value)
    {
        Span<float> lanes = stackalloc float[Vector<float>.Count];
        for (int lane = 0; lane < group.Length; lane++)
        {
            lanes[lane] = value(group[lane]);
        }

        return new Vector<float>(lanes);
    }

    private static double[] Lane(Vector<float>[] vectors, int lane)
    {
        var values = new double[vectors.Length];
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = vectors[k][lane];
        }

        return values;
    }

    /// <summary>The inner products at all seven onsets in one pass, which keeps their sums in registers.</summary>
    private static void Match(Vector<float>[] bins, ReadOnlySpan<float> padded, Span<Vector<float>> byOnset)
    {
        Vector<float> s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default;
        for (int bin = 0; bin < bins.Length; bin++)
        {
            ReadOnlySpan<float> shape = padded.Slice(bin, Onsets);
            Vector<float> values = bins[bin];
            s0 = Vector.MultiplyAddEstimate(values, new(shape[6]), s0);
            s1 = Vector.MultiplyAddEstimate(values, new(shape[5]), s1);
            s2 = Vector.MultiplyAddEstimate(values, new(shape[4]), s2);
            s3 = Vector.MultiplyAddEstimate(values, new(shape[3]), s3);
            s4 = Vector.MultiplyAddEstimate(values, new(shape[2]), s4);
            s5 = Vector.MultiplyAddEstimate(values, new(shape[1]), s5);
            s6 = Vector.MultiplyAddEstimate(values, new(shape[0]), s6);
        }

        (byOnset[0], byOnset[1], byOnset[2], byOnset[3], byOnset[4], byOnset[5], byOnset[6]) = (s0, s1, s2, s3, s4, s5, s6);
    }
}
