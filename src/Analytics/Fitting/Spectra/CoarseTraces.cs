using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Fitting.Spectra;

/// <summary>A trial averaged in bins. The current has one value, or one for each interval between bins.</summary>
internal sealed record CoarseTrial(float[] VoltageMv, float[] CurrentPa);

/// <summary>
/// Repeats averaged in bins just fine enough for the frequencies that are fitted. A single trace is cut into blocks, which then
/// stand for repeats.
/// </summary>
/// <param name="Times">The middle of each bin. For blocks, those of the first.</param>
/// <param name="Spacing">Samples per bin.</param>
/// <param name="HighestOmega">The upper end of the fitted band, in radians per ms.</param>
/// <param name="Conditions">The trials of each current.</param>
/// <param name="AreBlocks">Whether the trials are successive blocks of one trace.</param>
internal sealed record CoarseTraces(
    TimeGrid Times, int Spacing, double HighestOmega, IReadOnlyList<CoarseTrial[]> Conditions, bool AreBlocks)
{
    /// <summary>A stretch that is transformed at once has at most this many bins: 1.6 s at 0.4 ms a bin.</summary>
    public const int LongestSegment = 4096;

    // Nearer to the Nyquist frequency, aliases make up much of the power.
    private const double UsableShareOfNyquist = 0.8;

    // Fewer bins leave too few ordinates between the trend that is removed and the Nyquist frequency.
    private const int FewestBins = 64;

    // Errors come from the scatter of blocks, and with 16 Student's quantile is within 10% of the normal one.
    private const int WantedBlocks = 16;

    // About ten membrane time constants, so that neighbouring blocks are nearly independent.
    private const double ShortestBlockMs = 200;

    /// <summary>Null if there are too few samples, trials or blocks to measure any fluctuation.</summary>
    public static CoarseTraces? Of(Ensemble ensemble, double highestHz)
    {
        TimeGrid samples = ensemble.Samples;
        double widestSpacing = UsableShareOfNyquist * 500 / highestHz / samples.StepMs;
        int spacing = (int)Math.Clamp(widestSpacing + 1e-6, 1, samples.Count / FewestBins + 1);
        double stepMs = spacing * samples.StepMs;
        bool areBlocks = ensemble.TrialCount == 1;
        int allBins = samples.Count / spacing;
        int blocks = areBlocks ? BlockCount(allBins, stepMs) : 1;
        int bins = allBins / Math.Max(blocks, 1);
        CoarseTrial[][] conditions = [.. ensemble.Conditions.Select(condition => Cut(condition, blocks, bins, spacing))];
        if (bins < FewestBins / 2 || conditions.Any(trials => trials.Length < 2))
        {
            return null;
        }

        var times = new TimeGrid(samples.StartMs + (stepMs - samples.StepMs) / 2, stepMs, bins);
        double highestOmega = Math.Min(2 * Math.PI * highestHz / 1000, UsableShareOfNyquist * Math.PI / stepMs);
        return new CoarseTraces(times, spacing, highestOmega, conditions, areBlocks);
    }

    /// <summary>The share of a continuous signal's amplitude that is left after averaging in bins and differencing.</summary>
    public double BinGain(double omega)
    {
        double half = omega * Times.StepMs / 2;
        if (half == 0)
        {
            return 1;
        }

        double sine = Math.Sin(half);
        double sampled = Spacing * Math.Sin(half / Spacing);
        double averaging = Math.Abs(sampled) < 1e-9 ? 1 : sine / sampled;
        return sine / half * averaging;
    }

    private static int BlockCount(int bins, double stepMs)
    {
        double shortest = Math.Max(ShortestBlockMs / stepMs, FewestBins);
        int length = (int)Math.Min(Math.Max(bins / WantedBlocks, shortest), LongestSegment);
        return (bins + length - 1) / length;
    }

    private static CoarseTrial[] Cut(Condition condition, int blocks, int bins, int spacing)
    {
        List<CoarseTrial> cut = [];
        foreach (var trial in condition.Trials)
        {
            for (int block = 0; block < blocks; block++)
            {
                int start = block * bins * spacing;
                float[] currentPa = condition.CurrentPa.Length == 1
                    ? condition.CurrentPa
                    : Between(Average(condition.CurrentPa, start, bins, spacing));
                cut.Add(new CoarseTrial(Average(trial.VoltageMv, start, bins, spacing), currentPa));
            }
        }

        return [.. cut];
    }

    private static float[] Average(float[] values, int start, int bins, int spacing)
    {
        if (spacing == 1 && bins == values.Length)
        {
            return values;
        }

        float[] means = Samples.Binned(values.AsSpan(start, bins * spacing), spacing);
        for (int bin = 0; bin < bins; bin++)
        {
            if (float.IsNaN(means[bin]))
            {
                means[bin] = (float)MeanDespiteDropouts(values.AsSpan(start + bin * spacing, spacing));
            }
        }

        return means;
    }

    /// <summary>Leaves out each missing sample's mirror image too, so that the mean stays at the middle of the bin.</summary>
    private static double MeanDespiteDropouts(ReadOnlySpan<float> values)
    {
        double sum = 0;
        int count = 0;
        for (int i = 0; i < values.Length; i++)
        {
            if (!float.IsNaN(values[i] + values[^(i + 1)]))
            {
                sum += values[i];
                count++;
            }
        }

        return sum / count;
    }

    private static float[] Between(float[] values) => [.. values.Zip(values.Skip(1), (first, second) => (first + second) / 2)];
}
