using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Pipeline;

/// <summary>Puts first what does the most harm if it is overlooked.</summary>
internal static class DiagnosticOrder
{
    private static readonly string[][] CodesByHarm =
    [
        // The numbers may not be those of this cell at all.
        [
            "doubtful_file", "lost_cell", "doubtful_current", "several_currents", "negative_junction_potential", "clipping",
            "negative_mean_input", "baseline_beyond_rest", "baseline_off_rest", "unbalanced_bridge", "doubtful_states",
        ],

        // What was asked for was not done.
        [
            "input_not_estimated", "no_responses", "no_states", "no_prediction", "review_unmatched", "review_unused",
            "unused_stage_settings", "model_current_unused", "stimuli_outside_traces", "not_masked", "not_corrected",
        ],

        // A headline number may be far off.
        [
            Assumptions.Code, "sensitive_to_rest", "near_reversal", "narrow_current_range", "negative_input", "shared_input",
            "not_stationary", "run_down", "variance_unexplained", "spike_rate", "missing",
        ],
    ];

    /// <summary>Warnings before notes. Those with a code that is not ranked come last, in the order given.</summary>
    public static IReadOnlyList<Diagnostic> WorstFirst(IEnumerable<Diagnostic> diagnostics) =>
    [
        .. diagnostics.OrderByDescending(diagnostic => diagnostic.Severity)
            .ThenBy(diagnostic => CodesByHarm.TakeWhile(codes => !codes.Contains(diagnostic.Code)).Count()),
    ];
}
