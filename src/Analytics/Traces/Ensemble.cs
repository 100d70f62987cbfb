using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Traces;

/// <summary>One presentation of the synaptic input. A sample that is missing or masked is NaN.</summary>
internal sealed record Trial(string Id, float[] VoltageMv)
{
    /// <summary>Ascending, on the time axis of the samples and within it. Empty if none is known.</summary>
    public IReadOnlyList<double> StimulusTimesMs { get; init; } = [];
}

/// <summary>Trials that are repeats of each other: the same protocol and the same injected current.</summary>
/// <param name="CurrentPa">One value if constant, else one per sample.</param>
/// <param name="Trials">At least one.</param>
internal sealed record Condition(float[] CurrentPa, IReadOnlyList<Trial> Trials)
{
    public double MeanCurrentPa => CurrentPa.Average(value => (double)value);

    public double CurrentAt(int sample) => CurrentPa[CurrentPa.Length == 1 ? 0 : sample];
}

/// <summary>Trials on one time axis, which all received the same synaptic rates.</summary>
/// <param name="Samples">The time of each sample from the start of its sweep. Every trial has this many.</param>
/// <param name="Conditions">At least one. The first is the one whose current is nearest zero.</param>
internal sealed record Ensemble(TimeGrid Samples, IReadOnlyList<Condition> Conditions)
{
    public IEnumerable<Trial> Trials => Conditions.SelectMany(condition => condition.Trials);

    public int TrialCount => Conditions.Sum(condition => condition.Trials.Count);

    /// <summary>The times of every so-manyth sample.</summary>
    public TimeGrid GridAt(int stride) => new(Samples.StartMs, Samples.StepMs * stride, (Samples.Count - 1) / stride + 1);
}
