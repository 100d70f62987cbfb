using RecordingPipeline.Analytics.Cleaning;

namespace RecordingPipeline.Analytics.States;

internal enum NetworkState
{
    Down,
    Up,
}

/// <summary>One stay in a state, from one crossing of the threshold to the next.</summary>
/// <param name="TrialIndex">In the order of the ensemble's trials.</param>
/// <param name="Samples">Of that trial.</param>
/// <param name="State">Which of the two.</param>
/// <param name="IsWhole">False if the sweep's edge or a gap cuts it, so that its duration is only a lower bound.</param>
/// <param name="LevelMv">The median of Vm in it.</param>
internal sealed record StateSpan(int TrialIndex, SampleSpan Samples, NetworkState State, bool IsWhole, double LevelMv)
{
    // Input changes before Vm crosses the threshold: by 0.7 time constants in one compartment, and more with dendrites.
    private const double LeadTimeConstants = 2;

    // What is left of an up state, 10 mV at the threshold, is then 0.03 mV: under the noise of a rig.
    private const double DownSettlingTimeConstants = 6;

    // An up state's conductance shortens the time constant, and its fluctuations hide the last of the rise.
    private const double UpSettlingTimeConstants = 2;

    /// <summary>The part that is clear of both transitions. It is empty if the stay is too brief.</summary>
    public SampleSpan Interior(double timeConstantMs, double stepMs)
    {
        double settling = State == NetworkState.Up ? UpSettlingTimeConstants : DownSettlingTimeConstants;
        int first = Math.Min(Samples.End, Samples.First + Cleaning.Samples.In(settling * timeConstantMs, stepMs));
        return new(first, Math.Max(first, Samples.End - Cleaning.Samples.In(LeadTimeConstants * timeConstantMs, stepMs)));
    }
}
