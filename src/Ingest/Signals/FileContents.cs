namespace RecordingPipeline.Ingest.Signals;

/// <summary>What a format found in a file, before any samples are chosen as Vm.</summary>
internal sealed record FileContents(string Format, IReadOnlyList<Channel> Channels)
{
    /// <summary>Finds what a setting names when it is not a listed channel: one column of many, or a pattern.</summary>
    public Func<string, Channel?>? Lookup { get; init; }

    /// <summary>Signals that are never chosen, as Vm or as its current, unless a setting names them.</summary>
    public IReadOnlyList<(string Name, string? Unit)> Others { get; init; } = [];

    /// <summary>What the protocol played, and events without samples. A setting can name one as a trigger or stimulus.</summary>
    public IReadOnlyList<Channel> Outputs { get; init; } = [];

    /// <summary>The format's own words for a file in which no channel qualifies.</summary>
    public Func<RecordingException>? NoVm { get; init; }

    public IReadOnlyList<Note> Notes { get; init; } = [];
}

/// <summary>One signal of a file, over all its sweeps.</summary>
/// <param name="Unit">As the file spells it. Null if the file does not say.</param>
/// <param name="Read">Decodes the sweeps, multiplied by the factor given.</param>
internal sealed record Channel(string Name, string? Unit, Func<double, ChannelData> Read)
{
    /// <summary>The format itself says that this is Vm, so neither its name nor its shape is held against it.</summary>
    public bool IsDeclaredVm { get; init; }

    /// <summary>What the file's own metadata say that this is instead of Vm, as a phrase to follow "is".</summary>
    public string? Objection { get; init; }

    /// <summary>The sheet or series that it belongs to, in a file of several. Its current comes from the same one.</summary>
    public string? Part { get; init; }

    /// <summary>For a channel of events instead of samples, their times on the file's clock.</summary>
    public Func<IEnumerable<double>>? ReadEventsMs { get; private init; }

    public Unit? ParsedUnit => Signals.Unit.Parse(Unit);

    public static Channel OfEvents(string name, Func<IEnumerable<double>> readMs) =>
        new(name, null, _ => new ChannelData([])) { ReadEventsMs = readMs, Objection = "a list of events" };
}

internal sealed record ChannelData(IReadOnlyList<Trace> Traces)
{
    public IReadOnlyList<Note> Notes { get; init; } = [];

    public OpenTiming? OpenTiming { get; init; }

    /// <summary>For an output: nothing but the clock says which sweeps its traces were played in.</summary>
    public bool NeedsClock { get; init; }

    /// <summary>The protocol's outputs that do not drive this cell, among which there may be stimuli.</summary>
    public IEnumerable<Channel> OtherOutputs { get; init; } = [];

    /// <summary>Trials that the file marks in its only series, from the start of the first trace.</summary>
    public IReadOnlyList<TrialSpan> MarkedTrials { get; init; } = [];
}

/// <summary>One sweep of one channel. Beside its values it carries what <see cref="Sweep"/> does.</summary>
internal sealed record Trace(string Id, float[] Values, double? SampleRateHz)
{
    /// <summary>The time of the first sample on the file's clock, where it has one.</summary>
    public double? StartMs { get; init; }

    public float[]? CurrentPa { get; init; }

    public bool IsCurrentRecorded { get; init; }

    public string? Protocol { get; init; }

    public bool HasUnreadableCommand { get; init; }

    public IReadOnlyList<double>? StimulusTimesMs { get; init; }

    public static Trace Of(Sweep sweep, double sampleRateHz) => new(sweep.Id, sweep.VoltageMv, sampleRateHz)
    {
        CurrentPa = sweep.CurrentPa,
        IsCurrentRecorded = sweep.IsCurrentRecorded,
        Protocol = sweep.Protocol,
        HasUnreadableCommand = sweep.HasUnreadableCommand,
        StimulusTimesMs = sweep.StimulusTimesMs,
    };

    public Sweep ToSweep() => new(Id, Values)
    {
        CurrentPa = CurrentPa,
        IsCurrentRecorded = IsCurrentRecorded,
        Protocol = Protocol,
        HasUnreadableCommand = HasUnreadableCommand,
        StimulusTimesMs = StimulusTimesMs,
    };

    /// <summary>Changes the time axis of the values and of a current that varies.</summary>
    public Trace Transform(Func<float[], float[]> change) =>
        this with { Values = change(Values), CurrentPa = CurrentPa is { Length: > 1 } ? change(CurrentPa) : CurrentPa };

    /// <summary>The same after some missing samples.</summary>
    public Trace Delayed(int samples) => samples == 0 ? this : this with
    {
        Values = [.. Enumerable.Repeat(float.NaN, samples), .. Values],
        StartMs = StartMs - (samples * 1000 / SampleRateHz),
    };

    /// <summary>A run of samples, with the stimuli that fall in it. The rate must be known.</summary>
    public Trace Cut(int start, int count)
    {
        double stepMs = 1000 / SampleRateHz!.Value, startMs = start * stepMs;
        return Transform(values => values.AsSpan(start, count).ToArray()) with
        {
            // Half a sample's grace keeps a stimulus at the very onset of a trial in that trial.
            StimulusTimesMs = StimulusTimesMs?.Select(timeMs => timeMs - startMs)
                .Where(timeMs => timeMs >= -stepMs / 2 && timeMs < (count - 0.5) * stepMs)
                .Select(timeMs => Math.Max(0, Math.Round(timeMs, 6))).ToArray(),
        };
    }
}

/// <summary>A trial's place in a sweep.</summary>
internal readonly record struct TrialSpan(string Id, double StartMs, double DurationMs);
