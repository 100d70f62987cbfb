using RecordingPipeline.Ingest.Hdf5.Access;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Nwb;

/// <summary>A response, and the stimulus that goes with it.</summary>
internal sealed record NwbSweep(string Id, NwbSlice Response, NwbSlice? Stimulus, string? Protocol)
{
    /// <summary>The file has stimuli that may go with this response, but nothing shows which one does, if any.</summary>
    public bool IsUnpaired { get; init; }
}

/// <summary>Pairs responses with stimuli: by the file's table of recordings, else by electrode and sweep number.</summary>
internal sealed class NwbSweeps
{
    private readonly Hdf5Node? tables;
    private readonly ILookup<ulong?, NwbSeries> stimuli;
    private readonly ILookup<(ulong?, double?), NwbSeries> numberedStimuli;
    private readonly ILookup<(ulong?, string), NwbSeries> namedStimuli;
    private readonly ILookup<NwbSeries, NwbSweep> rows;

    /// <summary>The electrodes of currents that no row of the table refers to, with null for one that names none.</summary>
    private readonly HashSet<ulong?> unclaimed;

    public NwbSweeps(Hdf5Node root, IReadOnlyList<NwbSeries> all)
    {
        tables = root["general/intracellular_ephys"];
        NwbSeries[] currents = [.. all.Where(series => series.IsCurrentStimulus
            || (series.Group.Path.StartsWith("/stimulus/", StringComparison.Ordinal) && !series.IsVoltageClamp
                && Unit.FactorOf(series.Unit, Measure.Current) is not null))];

        // Templates stand in for what was played only where nothing else does.
        HashSet<ulong?> presented = [.. currents.Where(series => !series.IsTemplate).Select(series => series.Electrode)];
        NwbSeries[] played =
            [.. currents.Where(
                series => series.IsCurrentStimulus && !(series.IsTemplate && presented.Contains(series.Electrode)))];
        stimuli = played.ToLookup(series => series.Electrode);
        numberedStimuli = played.ToLookup(series => (series.Electrode, series.SweepNumber));
        namedStimuli = played.Where(series => Numbering(series).Length > 0)
            .ToLookup(series => (series.Electrode, Numbering(series)));
        rows = ReadRows(all.DistinctBy(series => series.Group.Address).ToDictionary(series => series.Group.Address))
            .ToLookup(sweep => sweep.Response.Series);
        unclaimed = [.. currents.Where(series => !series.IsTemplate || !presented.Contains(series.Electrode))
            .Except(rows.SelectMany(row => row).Select(sweep => sweep.Stimulus?.Series)).Select(series => series!.Electrode)];
        if (root["stimulus"]?.Children.Any(group => group.BrokenLinks.Any()) == true)
        {
            unclaimed.Add(null);
        }
    }

    /// <summary>In order of sweep number if every series has one, and otherwise as given.</summary>
    public List<NwbSweep> Of(IReadOnlyList<NwbSeries> responses)
    {
        bool isNumbered = responses.All(series => series.SweepNumber is not null);
        IEnumerable<NwbSeries> ordered = responses.OrderBy(series => isNumbered ? series.SweepNumber : 0);
        return [.. ordered.SelectMany(series => rows[series].ToArray() switch
        {
            [] => [Pair(series, isAlone: responses.Count == 1)],
            [NwbSweep only] => [only with { Id = series.Name }],
            var several =>
                several.DistinctBy(sweep => sweep.Response).Select(sweep => sweep with { Id = $"{series.Name}.{sweep.Id}" }),
        }).Select(sweep => sweep with { IsUnpaired = sweep.IsUnpaired || (sweep.Stimulus is null && MayHaveStimulus(sweep)) })];
    }

    private bool MayHaveStimulus(NwbSweep sweep) => unclaimed.Contains(null)
        || (sweep.Response.Series.Electrode is { } electrode ? unclaimed.Contains(electrode) : unclaimed.Count > 0);

    private static string Numbering(NwbSeries series) =>
        string.Concat(series.Name.SkipWhile(letter => !char.IsAsciiDigit(letter)).Where(letter => !char.IsLetter(letter)));

    private static string? Meaningful(string? text) =>
        text?.ToUpperInvariant() is null or "" or "NA" or "N/A" or "NONE" or "UNKNOWN" or "NO DESCRIPTION" ? null : text;

    private static string? ProtocolOf(NwbSeries series) =>
        Meaningful(series.Group.Text("stimulus_description") ?? series.Group.Dataset("stimulus_description")?.ReadText());

    private NwbSweep Pair(NwbSeries response, bool isAlone)
    {
        NwbSeries[] numbered = response.SweepNumber is null
            ? []
            : [.. numberedStimuli[(response.Electrode, response.SweepNumber)]];
        NwbSeries[] found = numbered.Length == 1 ? numbered
            : isAlone && stimuli[response.Electrode].Count() == 1 ? [.. stimuli[response.Electrode]]
            : [.. namedStimuli[(response.Electrode, Numbering(response))].Where(stimulus =>
                (stimulus.SweepNumber ?? response.SweepNumber) == (response.SweepNumber ?? stimulus.SweepNumber)
                && (ProtocolOf(stimulus) ?? ProtocolOf(response)) == (ProtocolOf(response) ?? ProtocolOf(stimulus)))];
        return new NwbSweep(
            response.Name, new NwbSlice(response), found is [var only] ? new NwbSlice(only) : null, ProtocolOf(response))
        {
            IsUnpaired = found.Length != 1 && stimuli.Contains(response.Electrode),
        };
    }

    private IEnumerable<NwbSweep> ReadRows(Dictionary<ulong, NwbSeries> byAddress)
    {
        NwbSlice?[] responses = Slices("responses/response", byAddress), stimulusOf = Slices("stimuli/stimulus", byAddress);
        NwbSlice?[] templateOf = Slices("stimuli/stimulus_template", byAddress);
        double[] counts = tables?.Dataset("intracellular_recordings/stimuli/stimulus")?.ReadMemberNumbers("count") ?? [];
        Dictionary<int, int> simultaneous = Parents("simultaneous_recordings", "recordings");
        Dictionary<int, int> sequential = Parents("sequential_recordings", "simultaneous_recordings");
        Dictionary<int, int> repetitions = Parents("repetitions", "sequential_recordings");
        Dictionary<int, int> conditions = Parents("experimental_conditions", "repetitions");
        string[] types = tables?.Dataset("sequential_recordings/stimulus_type")?.ReadTexts() ?? [];
        bool conditionsDiffer = conditions.Values.Distinct().Count() > 1;
        foreach ((int row, NwbSlice? response) in responses.Index().Where(entry => entry.Item is not null))
        {
            int sequence = sequential.GetValueOrDefault(simultaneous.GetValueOrDefault(row, -1), -1);
            int condition = conditions.GetValueOrDefault(repetitions.GetValueOrDefault(sequence, -1), -1);
            string? protocol = ProtocolOf(response!.Series) ?? Meaningful(types.ElementAtOrDefault(sequence));

            // A row without a template refers to its stimulus or its response in that column.
            NwbSlice? stimulus = stimulusOf.ElementAtOrDefault(row)
                ?? (templateOf.ElementAtOrDefault(row) is { } template && template.Series != response.Series ? template : null);
            yield return new NwbSweep(
                $"{row}", response, stimulus,
                conditionsDiffer && condition >= 0 ? $"{protocol} (condition {condition})".TrimStart() : protocol)
            {
                IsUnpaired = stimulus is null && row < counts.Length && counts[row] > 0,
            };
        }
    }

    /// <summary>A start and count of -1 mean that this side is absent, although it refers to the other side's series.</summary>
    private NwbSlice?[] Slices(string column, Dictionary<ulong, NwbSeries> byAddress)
    {
        if (tables?.Dataset($"intracellular_recordings/{column}") is not { } references)
        {
            return [];
        }

        double[] starts = references.ReadMemberNumbers("idx_start"), counts = references.ReadMemberNumbers("count");
        return [.. references.ReadReferences("timeseries").Select((address, row) =>
            starts[row] >= 0 && counts[row] >= 0 && byAddress.TryGetValue(address, out NwbSeries? series)
                ? new NwbSlice(series, (int)starts[row], (int)counts[row])
                : null)];
    }

    /// <summary>
    /// For each row of the table below, the row of this table that holds it. An index column gives cumulative ends.
    /// </summary>
    private Dictionary<int, int> Parents(string table, string column)
    {
        double[] members = tables?.Dataset($"{table}/{column}")?.ReadNumbers() ?? [];
        double[] ends = tables?.Dataset($"{table}/{column}_index")?.ReadNumbers() ?? [];
        Dictionary<int, int> parents = [];
        for (int row = 0, member = 0; row < ends.Length; row++)
        {
            for (; member < Math.Min(ends[row], members.Length); member++)
            {
                parents.TryAdd((int)members[member], row);
            }
        }

        return parents;
    }
}
