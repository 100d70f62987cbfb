namespace RecordingPipeline.Runner.Configuration.Drafting;

/// <summary>The text that <c>init</c> writes. A setting that is commented out becomes valid when its "# " is removed.</summary>
internal static class PipelineDraft
{
    private const string Head = """
        # Settings for 'vmpipe run'. Paths are relative to this file, and every quantity needs its unit.
        # To use a line that is commented out, remove the "# " before it.
        version: 1

        # An input is a file, a folder or a glob, and each file is one recording. An input can also take, for example:
        #   exclude_sweeps: [0, 3]           by the ids that 'vmpipe inspect FILE' lists
        #   window: [0.5 s, 2 s]             the part of each sweep to analyse
        #   junction_potential: 12 mV        subtracted from every sample
        #   labels: {animal: m12}            extra columns of the summary
        #   group: true                      its files are the trials of one recording
        #   model: {membrane: {measure_from: steps.abf}}       current steps from the same cell
        inputs:
        """;

    // The model stays commented out, because a value that is written down is reported as given, and nobody gave these.
    private const string Tail = """
        # What is neither given here nor measured from current steps is fitted where the recording allows. The rest is ASSUMED
        # to be as below, the neuron of Brigham and Destexhe (2015). Give only the values that you know for your own cell.
        # model:
        #   membrane:
        #     time_constant: 20 ms
        #     resting_potential: -60 mV            # if left out, the baseline of the traces
        #     leak_conductance: 10 nS              # 1 / input resistance: 100 megaohms is 10 nS
        #   synapses:
        #     - name: excitatory
        #       reversal_potential: 0 mV
        #       kernel: {shape: alpha, decay: 2.5 ms}
        #       quantal_conductance: 4 nS          # where the fit starts; or give peak_conductance

        # Without this list, the kind of each recording chooses its stages. This one suits spontaneous activity.
        # stages:
        #   - clean
        #   - events
        #   - cumulants
        #   - invert
        #   - smooth                               # or smooth: {bandwidth: 5 ms}
        #   - deconvolve
        #   - fit
        #   - compare

        output:
          directory: results
          csv: false                               # true writes a .csv beside each .arrow table
          report: true

        # For 'vmpipe serve': every night at two.
        # schedule: {cron: "0 2 * * *", time_zone: UTC}
        """;

    public static string Write(IReadOnlyList<DraftInput> inputs)
    {
        // With nothing that runs, the inputs that lack a fact stay in, so that 'run' points at the line to fill in.
        bool anyRuns = inputs.Any(input => input.Runs);
        IEnumerable<string> items = inputs
            .OrderBy(input => input.Runs ? 0 : input.Missing.Count > 0 ? 1 : 2)
            .Select(input => Item(input, isActive: input.Runs || !anyRuns && input.Missing.Count > 0));
        return $"{Head}\n{string.Join('\n', items)}\n{Tail}\n".ReplaceLineEndings("\n");
    }

    private static string Item(DraftInput input, bool isActive)
    {
        List<string> keys = [$"- path: {YamlText.Scalar(input.Path)}"];
        if (input.Channel is { } channel)
        {
            keys.Add($"  channel: {YamlText.Scalar(channel)}");
        }

        if (input.Protocol is var (name, sweeps))
        {
            keys.Add($"  sweeps: [{string.Join(", ", sweeps.Select(YamlText.Scalar))}]");
            keys.Add($"  labels: {{protocol: {YamlText.Scalar(string.IsNullOrWhiteSpace(name) ? "unnamed" : name)}}}");
        }

        // A suggestion stays in a comment: what a file does not state is asked for, never guessed.
        keys.AddRange(input.Missing.Select(fact => $"  {fact.Key}:   # fill in{Example(fact.Key, fact.Suggestion)}"));
        IEnumerable<string> lines =
        [
            .. YamlText.Comment(isActive ? input.Note : $"Left out. {input.Note}"),
            .. keys.Select(key => isActive ? key : $"# {key}"),
        ];
        return string.Concat(lines.Select(line => $"  {line}\n"));
    }

    private static string Example(string key, string? suggestion) => (key, suggestion) switch
    {
        (_, not null) => $"; perhaps {YamlText.Scalar(suggestion)}",
        ("unit", _) => ": V, mV or uV",
        ("time_unit", _) => ": s, ms or us",
        ("sample_rate", _) => ", such as 10 kHz",
        _ => "",
    };
}
