using RecordingPipeline.Analytics.Cleaning;

namespace RecordingPipeline.Analytics.States;

/// <summary>Why two levels may not be up and down states.</summary>
internal enum StateDoubt
{
    None,

    /// <summary>As when the baseline drifts or jumps.</summary>
    TooFewTransitions,

    /// <summary>Steady input could have given as deep a trough by chance.</summary>
    ShallowTrough,

    /// <summary>As when the baseline or an unrecorded current moves.</summary>
    UpNotNoisier,

    /// <summary>As in a pacemaker, whose lower level is the afterhyperpolarisation.</summary>
    FollowsSpikes,

    /// <summary>As under a sinusoidal input, which also dwells at its extremes.</summary>
    SmoothRhythm,
}

/// <summary>Tells up and down states from the other things that give a histogram of Vm two peaks.</summary>
internal sealed class StateEvidence(LevelTrace trace, double[] levelsMv, LevelPair pair, List<Stay> stays)
{
    // Three up states and the down states between them.
    private const int FewestTransitions = 5;

    // Peaks and trough were placed where they differ most, so the usual two standard errors are too few.
    private const double LeastTroughSds = 3.5;

    // Synaptic bombardment makes up states several times rougher. A shifted baseline leaves the ratio at 1.
    private const double LeastRoughnessRatio = 1.2;

    // No subthreshold potential lies this far above an up state.
    private const double SpikeHeightMv = 25;
    private const double RepolarisationMs = 30;

    // Nearly every fall of a pacemaker follows a spike. An up state outlasts its last spike.
    private const double MostSpikeEndedShare = 0.7;

    // The cycles of the slow oscillation vary by 20% or more, even under ketamine.
    private const double LeastCycleCv = 0.15;

    // A sinusoid spends 22% of its time in the middle third of its range, and a square wave next to none.
    private const double MostMiddleShare = 0.12;

    public StateDoubt Doubt() =>
        Transitions().Count() < FewestTransitions ? StateDoubt.TooFewTransitions
        : !(Math.Min(TroughScore(pair.DownMv), TroughScore(pair.UpMv)) >= LeastTroughSds) ? StateDoubt.ShallowTrough
        : SpikeEndedShare() > MostSpikeEndedShare ? StateDoubt.FollowsSpikes
        : !(RoughnessMv(NetworkState.Up) > LeastRoughnessRatio * RoughnessMv(NetworkState.Down)) ? StateDoubt.UpNotNoisier
        : IsSmoothRhythm() ? StateDoubt.SmoothRhythm
        : StateDoubt.None;

    /// <summary>The stays that end in a transition.</summary>
    private IEnumerable<Stay> Transitions() => stays.Zip(stays.Skip(1))
        .Where(two => two.First.Blocks.End == two.Second.Blocks.First && two.First.Blocks.End % trace.BlocksPerTrial != 0)
        .Select(two => two.First);

    private int BlocksNear(SampleSpan blocks, double levelMv) =>
        levelsMv[blocks.First..blocks.End].Count(each => Math.Abs(each - levelMv) < pair.SeparationMv / 6);

    /// <summary>The log of the time near a peak over that near the trough, in standard errors between cycles.</summary>
    private double TroughScore(double peakMv)
    {
        (double Peak, double Trough)[] cycles =
        [
            .. stays.Chunk(2).Select(cycle => (
                (double)cycle.Sum(stay => BlocksNear(stay.Blocks, peakMv)),
                cycle.Sum(stay => BlocksNear(stay.Blocks, pair.TroughMv)) + 1.0)),
        ];
        (double peak, double trough) = (cycles.Sum(cycle => cycle.Peak), cycles.Sum(cycle => cycle.Trough));
        double scatter = cycles.Sum(cycle => Math.Pow(cycle.Peak / peak - cycle.Trough / trough, 2));

        // A few cycles may agree by chance, so two more are counted that scatter as exponential dwell times do.
        return Math.Log(peak / trough) / Math.Sqrt((scatter * cycles.Length + 2.0 / cycles.Length) / (cycles.Length + 1));
    }

    /// <summary>The median size of second differences over 10 ms, in the half of each stay that is far from its edges.</summary>
    private double RoughnessMv(NetworkState state)
    {
        const int Lag = 2;
        double[] means = trace.MeansMv;
        return Robust.Median(stays.Where(stay => stay.State == state && stay.Blocks.Length >= 4 * Lag)
            .SelectMany(stay => Enumerable.Range(stay.Blocks.First + stay.Blocks.Length / 4, stay.Blocks.Length / 2))
            .Select(block => Math.Abs(means[block - Lag] - 2 * means[block] + means[block + Lag])));
    }

    private double SpikeEndedShare()
    {
        bool EndsInSpike(Stay stay)
        {
            int first = Math.Max(stay.Blocks.First, stay.Blocks.End - Samples.In(RepolarisationMs, trace.BlockMs));
            SampleSpan last = trace.SamplesOf(stay.Blocks with { First = first });
            float[] voltageMv = trace.Trials[first / trace.BlocksPerTrial].VoltageMv;
            return voltageMv[last.First..last.End].Any(sample => !(sample < pair.UpMv + SpikeHeightMv));
        }

        IEnumerable<Stay> falls = Transitions().Where(stay => stay.State == NetworkState.Up);
        return Robust.Mean(falls.Select(stay => EndsInSpike(stay) ? 1.0 : 0));
    }

    private bool IsSmoothRhythm()
    {
        double[] cycles =
        [
            .. stays.Zip(stays.Skip(1)).Where(two => two.First.IsWhole && two.Second.IsWhole)
                .Select(two => (double)two.First.Blocks.Length + two.Second.Blocks.Length),
        ];
        double middle = stays.Sum(stay => BlocksNear(stay.Blocks, pair.MiddleMv));
        return Robust.Spread(cycles) < LeastCycleCv * Robust.Median(cycles)
            && middle > MostMiddleShare * stays.Sum(stay => stay.Blocks.Length);
    }
}
