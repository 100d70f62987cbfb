namespace RecordingPipeline.Ingest.Signals;

/// <summary>A sentence on what the reader did or, if it is a warning, on a reason to distrust the recording.</summary>
internal readonly record struct Note(string Text, bool IsWarning = false)
{
    /// <summary>The ids of the sweeps that it is about, if it is not about the whole recording.</summary>
    public IReadOnlyList<string>? Sweeps { get; init; }

    public static implicit operator Note(string text) => new(text);

    public static Note Warning(string text) => new(text, IsWarning: true);

    public static Note WarningOn(IReadOnlyList<string> sweeps, string text) => Warning(text) with { Sweeps = sweeps };
}
