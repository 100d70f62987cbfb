using static System.FormattableString;

namespace RecordingPipeline.Analytics.Theory.Passage;

/// <summary>
/// How far rougher densities stray from the fourth-order series at each time, and what is made of that. The limits were set on
/// random models against simulation: below the first the probability was within 0.02, and above it about twice the doubt.
/// </summary>
internal sealed class SeriesDoubt(int count)
{
    private const double WarnedProbability = 0.025;
    private const double RefusedProbability = 0.06;

    // Shares of the peak rate.
    private const double WarnedRate = 0.25;
    private const double RefusedRate = 0.5;

    // A rate that is off by less than one crossing in 100 s is as good as right.
    private const double NegligibleRateHz = 0.01;

    public double[] OfProbability { get; } = new double[count];

    public double[] OfRateHz { get; } = new double[count];

    public bool TrustsProbability => OfProbability.All(doubt => doubt <= WarnedProbability);

    /// <summary>Removes the values that cannot be trusted, and says so.</summary>
    public FirstPassage Judge(FirstPassage passage)
    {
        string[] findings = [.. new[] { JudgeProbability(passage), JudgeRate(passage) }.OfType<string>()];
        passage.Warnings = findings.Length == 0 ? [] :
        [
            $"The series cannot be trusted at this threshold, where Vm is far from Gaussian: {string.Join(", and ", findings)}. "
            + "Use --method simulation, which has no such limit.",
        ];
        return passage;
    }

    private string? JudgeProbability(FirstPassage passage)
    {
        int first = Array.FindIndex(OfProbability, doubt => !(doubt <= WarnedProbability));
        if (OfProbability.All(doubt => doubt <= RefusedProbability))
        {
            return first < 0 ? null : Invariant($"the first-passage probability may be off by {2 * OfProbability.Max():0.00}");
        }

        passage.Probability.AsSpan(first).Fill(double.NaN);
        return Invariant($"the first-passage probability is left empty from {passage.Times[first]:G6} ms on");
    }

    private string? JudgeRate(FirstPassage passage)
    {
        double peakHz = passage.CrossingRateHz.Max();
        bool IsBeyond(double doubtHz, double share) => !(doubtHz <= Math.Max(share * peakHz, NegligibleRateHz));
        bool hasFailed = double.IsNaN(passage.Probability[^1]);
        if (!OfRateHz.Any(doubtHz => IsBeyond(doubtHz, hasFailed ? WarnedRate : RefusedRate)))
        {
            double mostHz = OfRateHz.Max();
            return IsBeyond(mostHz, WarnedRate) ? Invariant($"the crossing rate may be off by {mostHz:0.##} Hz") : null;
        }

        int[] doubted = [.. Enumerable.Range(0, count).Where(index => IsBeyond(OfRateHz[index], WarnedRate))];
        Array.ForEach(doubted, index => passage.CrossingRateHz[index] = double.NaN);
        return Invariant($"the crossing rate is left empty at {doubted.Length} of the {count} times");
    }
}
