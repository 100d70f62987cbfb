using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Pipeline;

/// <summary>Gathers what a stage has to say while it runs, and makes its outcome. No other stage sees it.</summary>
internal sealed class StageLog
{
    private readonly List<Diagnostic> diagnostics = [];
    private readonly List<string> cleaningSteps = [];

    public void Warn(string code, string message) => diagnostics.Add(new Diagnostic(code, Severity.Warning, message));

    public void Note(string code, string message) => diagnostics.Add(new Diagnostic(code, Severity.Note, message));

    /// <summary>Says what was done to the traces, in a sentence fit for a methods section.</summary>
    public void Step(string sentence) => cleaningSteps.Add(sentence);

    public Outcome<TResult> Done<TResult>(TResult result)
        where TResult : class => new(result) { Diagnostics = [.. diagnostics], CleaningSteps = [.. cleaningSteps] };

    public Outcome<TResult> Skipped<TResult>(string reason)
        where TResult : class => new(Value: null) { SkipReason = reason, Diagnostics = [.. diagnostics] };
}
