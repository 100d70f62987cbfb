namespace RecordingPipeline.Stages.Results;

/// <summary>How much a diagnostic matters.</summary>
public enum Severity
{
    /// <summary>Worth knowing, but it changes no conclusion.</summary>
    Note,

    /// <summary>A reason to distrust a result.</summary>
    Warning,
}

/// <summary>Something that a reader of the results should know.</summary>
/// <param name="Code">A stable snake_case name for scripts to test. The message may be reworded.</param>
/// <param name="Severity">How much it matters.</param>
/// <param name="Message">Whole sentences, with the remedy where there is one.</param>
public sealed record Diagnostic(string Code, Severity Severity, string Message);
