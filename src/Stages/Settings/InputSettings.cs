using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Settings;

/// <summary>How to read a file, which part of it to analyse, and the facts about it that it does not state.</summary>
internal sealed record InputSettings : ReadSettings
{
    [Setting("sweeps", "The sweeps to analyse, by the ids that inspect lists. All of them if left out.")]
    public IReadOnlyList<string>? Sweeps { get; init; }

    [Setting("exclude_sweeps", "Sweeps to leave out, by id.")]
    public IReadOnlyList<string> ExcludeSweeps { get; init; } = [];

    [Setting("window", "The part of each sweep to analyse, as [start, end] from the start of the sweep.", Dimension.Time)]
    public TimeWindow? Window { get; init; }

    [Setting("current", "The steady injected current: one value, or one per sweep. It replaces the file's.", Dimension.Current)]
    public IReadOnlyList<double>? CurrentPa { get; init; }

    [Setting(
        "junction_potential",
        "The liquid junction potential, which is subtracted from every sample. It is positive for gluconate solutions.",
        Dimension.Voltage,
        Minimum = -50,
        Maximum = 50)]
    public double JunctionPotentialMv { get; init; }

    [Setting("kind", "What the recording holds, which chooses its stages. By default it is recognised.")]
    public RecordingKind? Kind { get; init; }

    [Setting("stimuli", "When stimuli were given: times such as [100 ms, 150 ms], or {channel: NAME}.")]
    public StimulusSettings? Stimuli { get; init; }

    [Setting("review", "Files of events to reject and to add, as a report saves them.", IsFile = true)]
    public IReadOnlyList<string> Review { get; init; } = [];

    public ReadOptions ToReadOptionsWithStimuli() => ToReadOptions() with { StimulusChannel = Stimuli?.Channel };
}

/// <summary>Where the times of stimuli come from.</summary>
internal sealed record StimulusSettings : ICheckedSettings
{
    [Setting("at", "The time of each stimulus from the start of every sweep, or of every trial cut from one.", Dimension.Time,
        Minimum = 0, IsShorthand = true)]
    public IReadOnlyList<double>? TimesMs { get; init; }

    [Setting("channel", "A channel that holds a trigger pulse or a presynaptic spike at each stimulus.")]
    public string? Channel { get; init; }

    public IEnumerable<(string Key, string Problem)> Check()
    {
        if (TimesMs is null == Channel is null)
        {
            yield return ("channel", "Give the stimuli either as times, such as [100 ms, 150 ms], or as {channel: NAME}.");
        }

        if (TimesMs?.Zip(TimesMs.Skip(1)).Any(pair => pair.Second <= pair.First) == true)
        {
            yield return ("at", "Each stimulus must be later than the one before.");
        }
    }
}
