using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Reports.Sections;

/// <summary>The traces at full resolution, in which a reader steps through the events and rejects or adds some.</summary>
/// <param name="Traces">What was searched.</param>
/// <param name="Events">Those of the table, and those that an earlier review rejected.</param>
/// <param name="Decisions">Of that review, so that saving a new one keeps them.</param>
/// <param name="MainSign">1 if most of the signal is EPSPs, -1 if it is IPSPs.</param>
internal sealed record EventViewer(
    Ensemble Traces, IReadOnlyList<ViewedEvent> Events, IReadOnlyList<Decision> Decisions, int MainSign) : Block;

/// <summary>An event to step to.</summary>
/// <param name="Trial">Its index among the trials.</param>
/// <param name="TimeMs">Of its onset.</param>
/// <param name="AmplitudeMv">With its sign.</param>
/// <param name="Score">How far it stands out.</param>
/// <param name="Decision">The index of the decision that rejected or added it, or -1.</param>
internal readonly record struct ViewedEvent(int Trial, double TimeMs, double AmplitudeMv, double Score, int Decision);

/// <summary>A row of a file of review, as it is written there.</summary>
internal sealed record Decision(string Sweep, double TimeMs, string Action, string Type);
