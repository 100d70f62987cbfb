using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.States;

/// <summary>The states of the sweeps at one current.</summary>
/// <param name="Levels">The peaks of the histogram of Vm.</param>
/// <param name="ThresholdMv">Where Vm changes state. One that was not given moves with the drift of the down states.</param>
/// <param name="Spans">In order of trial and time. Trials are counted within the current.</param>
/// <param name="Doubt">Why these may not be states of the network.</param>
internal sealed record FoundStates(LevelPair Levels, double ThresholdMv, IReadOnlyList<StateSpan> Spans, StateDoubt Doubt);

/// <summary>Finds up and down states from the two peaks of the histogram of Vm, with a threshold halfway between them.</summary>
internal static class StateFinder
{
    /// <summary>Two membrane time constants. A single large EPSP or IPSP stays beyond the threshold for less.</summary>
    public const double DefaultShortestMs = 40;

    // Down states fill at least this much of any ten seconds of a slow oscillation.
    private const double FloorQuantile = 0.1;

    /// <summary>Null if Vm has only one level.</summary>
    public static FoundStates? Find(
        IReadOnlyList<Trial> trials, double stepMs, double shortestMs = DefaultShortestMs, double? thresholdMv = null)
    {
        var trace = new LevelTrace(trials, stepMs);
        if (thresholdMv is { } givenMv)
        {
            return LevelPair.About(trace.LevelsMv, givenMv) is { } pair
                ? Describe(trace, trace.LevelsMv, pair, givenMv, shortestMs)
                : null;
        }

        // Drift as large as the separation hides the two peaks. The floor of Vm shows it, but rises in a long up state too.
        FoundStates? plain = Refine(trace, trace.LevelsMv, shortestMs);
        return plain is not { Doubt: StateDoubt.None }
            && trace.WithoutDrift(trace.LevelsMv, FloorQuantile) is var steadiedMv && steadiedMv != trace.LevelsMv
            && Refine(trace, steadiedMv, shortestMs) is { Doubt: StateDoubt.None } steadied
            ? steadied
            : plain;
    }

    /// <summary>A first pass finds the down states, whose drift is taken out for the second.</summary>
    private static FoundStates? Refine(LevelTrace trace, double[] levelsMv, double shortestMs)
    {
        if (LevelPair.Of(levelsMv) is not { } first)
        {
            return null;
        }

        double[] downMv = [.. trace.LevelsMv];
        foreach (Stay stay in StateSequence.Of(trace, levelsMv, first.MiddleMv, first.SeparationMv, shortestMs))
        {
            if (stay.State == NetworkState.Up)
            {
                Array.Fill(downMv, double.NaN, stay.Blocks.First, stay.Blocks.Length);
            }
        }

        // The lower quartile, since the flanks of up states are among these levels.
        double[] steadiedMv = trace.WithoutDrift(downMv, 0.25);
        return LevelPair.Of(steadiedMv) is { } pair ? Describe(trace, steadiedMv, pair, pair.MiddleMv, shortestMs) : null;
    }

    private static FoundStates Describe(
        LevelTrace trace, double[] levelsMv, LevelPair pair, double thresholdMv, double shortestMs)
    {
        List<Stay> stays = StateSequence.Of(trace, levelsMv, thresholdMv, pair.SeparationMv, shortestMs);
        StateSpan SpanOf(Stay stay) => new(
            stay.Blocks.First / trace.BlocksPerTrial, trace.SamplesOf(stay.Blocks), stay.State, stay.IsWhole,
            Robust.Median(trace.LevelsMv[stay.Blocks.First..stay.Blocks.End]));

        StateDoubt doubt = new StateEvidence(trace, levelsMv, pair, stays).Doubt();
        return new FoundStates(pair, thresholdMv, stays.ConvertAll(SpanOf), doubt);
    }
}
