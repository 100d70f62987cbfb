using RecordingPipeline.Reports.Conditions;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Reports.Tests.Tables;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Tests.Conditions;

public sealed class ConditionComparisonTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("", "unpaired", 6)]
    [InlineData("cell={0}", "paired", 6)]
    [InlineData("Neuron ID={0}", "paired", 6)]
    [InlineData("cell={0},date={1}", "unpaired", 6)]
    [InlineData("cell={3}", "paired", 2)]
    [InlineData("animal={1}{2}", "nested", 6)]
    [InlineData("mouse_id={1}{2},cell={3}", "nested", 6)]
    [InlineData("animal={2},cell={3}", "paired_nested", 6)]
    [InlineData("rat={2}", "paired_by_animal", 6)]
    [InlineData("cell=only", "one_cell", 1)]
    public void The_names_of_labels_choose_the_design(string labels, string design, int cells)
    {
        var table = Written(Batch((condition, i) =>
            Row(condition, i, string.Format(null, labels, i, condition, i / 2, i % 2), ("a.rate", 5 + i))));

        Assert.Equal(["condition"], table.Texts("label").AsEnumerable());
        Assert.Equal((design, cells), (table.Texts("design")[0], table.Counts("compared_cells")[0]));
    }

    [Theory]
    [InlineData(false, "paired")]
    [InlineData(true, "unpaired")]
    public void Windows_of_one_file_are_one_cell_and_its_channels_are_not(bool channelsDiffer, string design)
    {
        var table = Written(Batch((condition, i) =>
            Row(condition, i, "", ("a.rate", 5 + i)) with { Source = $"{i}.abf", Channel = channelsDiffer ? condition : "Vm" }));

        Assert.Equal(design, table.Texts("design")[0]);
    }

    [Fact]
    public void The_control_is_the_reference_and_a_potential_gets_a_difference()
    {
        var table = Written(Batch((condition, i) => condition == "control"
            ? Row(condition, i, "", ("a.rate", 2 + i), ("a.reversal_potential", 1 + i))
            : Row(condition, i, "", ("a.rate", 3 * (2 + i)), ("a.reversal_potential", 5 + i))));

        Assert.Equal(("control", "AP5"), (table.Texts("reference")[0], table.Texts("compared")[0]));
        Assert.Equal(["ratio", "difference"], table.Texts("measure").AsEnumerable());
        Assert.Equal([3, 4], table.Numbers("estimate").Select(value => Math.Round(value!.Value, 9)));
        Assert.Equal(2 * table.Numbers("p_value").Min(), table.Numbers("p_holm").Min());
    }

    [Fact]
    public void What_was_assumed_or_failed_is_left_out_and_said_to_be()
    {
        SummaryRow[] rows = Batch((condition, i) => Row(condition, i, "", ("a.rate", 5 + i)));
        rows[0] = rows[0] with { Parameters = [new("a.rate", new(500, "Hz", Origin.Assumed))] };
        rows[1] = rows[1] with { Parameters = [], Failure = new("Damaged.", "Copy it again.") };

        var table = Written(rows);

        Assert.Equal(4, table.Counts("reference_cells")[0]);
        Assert.Equal(Math.Pow(7 * 8 * 9 * 10, 0.25), table.Numbers("reference_mean")[0]!.Value, 1e-9);
        Assert.Contains("1 recording in control that could not be analysed", table.Texts("note")[0]);
        Assert.Contains("1 cell in control with no estimate", table.Texts("note")[0]);
    }

    [Fact]
    public void A_second_label_is_compared_too_and_each_within_the_other()
    {
        var crossed = Written(Batch((condition, i) =>
            Row(condition, i, $"sex={(i < 3 ? "f" : "m")},file={condition}{i}", ("a.b", 1 + i))));
        Assert.Equal(
            [null, "sex = f", "sex = m", null, "condition = control", "condition = AP5"], crossed.Texts("within").AsEnumerable());
        Assert.All(crossed.Texts("note"), Assert.Null);

        var confounded = Written(Batch((condition, i) => Row(condition, i, $"rig={condition.Length}", ("a.b", 1 + i))));
        Assert.Contains("also differ in rig", confounded.Texts("note")[0]);
    }

    [Fact]
    public void A_label_that_differs_for_every_cell_is_not_compared()
    {
        var table = Written(Batch((condition, i) => Row(condition, i, $"depth={condition}{i}", ("a.b", 1 + i))));

        Assert.Equal(["condition"], table.Texts("label").AsEnumerable());
    }

    [Theory]
    [InlineData(0.5, 1, 1, 1, "events are smaller and a smaller share", "shows no clear difference")]
    [InlineData(1, 2, 1, 1, "the detection limit is higher", "shows no clear difference")]
    [InlineData(0.5, 1, 0.5, 1, "events are smaller", "also differs")]
    [InlineData(1, 1, 0.3, double.NaN, "could not be counted", "")]
    [InlineData(1, 1, 0.3, 1, null, null)]
    [InlineData(1, 1, 1, 1, null, null)]
    public void A_difference_in_detected_rate_is_questioned_when_size_or_noise_could_cause_it(
        double size, double noise, double rate, double rateIsKnown, string? cause, string? advice)
    {
        // Exponentially distributed sizes, of which those above the limit are detected.
        static SummaryRow Cell(string condition, int i, double amplitudeMv, double limitMv, double rateHz, double known) => Row(
            condition, i, "", ("a.detected_rate", rateHz * Math.Exp(-limitMv / amplitudeMv)), ("a.rate", known * rateHz),
            ("a.event_amplitude", amplitudeMv), ("a.detection_limit", limitMv));

        var table = Written(Batch((condition, i) => condition == "control"
            ? Cell(condition, i, 0.5 + 0.01 * i, 0.4 + 0.01 * i, 10 + i, rateIsKnown)
            : Cell(condition, i, size * (0.5 + 0.01 * i), noise * (0.4 + 0.01 * i), rate * (10 + i), rateIsKnown)));

        string? warning = table.Texts("warning")[Array.IndexOf(table.Texts("parameter"), "a.detected_rate")];
        Assert.Equal(cause is null, warning is null);
        Assert.Contains(cause ?? "", warning ?? "");
        Assert.Contains(advice ?? "", warning ?? "");
    }

    [Fact]
    public void Distributions_take_sizes_without_sign_and_no_interval_across_trials_or_synapses()
    {
        SummaryRow[] rows = [Row("control", 0, "", ("a.b", 1)), Row("AP5", 0, "", ("a.b", 2)), Row("AP5", 1, "", ("a.b", 3))];
        Array.ForEach(rows, row => new ResultTable("events")
            .Add(new TextColumn("trial", ["0", "0", "0", "0", "1"]))
            .Add("time_s", "s", new[] { 0.125, 0.25, 0.375, 0.875, 0.9 })
            .Add(new TextColumn("synapse", ["i", "e", "i", "i", "i"]))
            .Add("amplitude_mV", "mV", new[] { -1.0, 9, -2, -3, -4 })
            .WriteInto(Directory.CreateDirectory(scratch.PathOf(row.Folder!)).FullName, new()));
        File.WriteAllText(scratch.PathOf("AP51/events.arrow"), "no longer a table");

        var batch = BatchComparison.Of(rows, scratch.Root);

        Assert.Equal([("e", "mV"), ("i", "mV"), ("i", "ms")], batch.Distributions.Select(set => (set.Synapse, set.Unit)));
        Assert.All(batch.Distributions[1].Curves, curve =>
            Assert.Equal(batch.Distributions[1].Values.Select(mV => Math.Floor(mV) / 4), curve.Shares));
        Assert.All(batch.Distributions[2].Curves, curve =>
            Assert.Equal(batch.Distributions[2].Values.Select(ms => Math.Floor(ms / 250) / 2), curve.Shares));
        Assert.Equal(["AP51.abf"], batch.Unreadable);
    }

    [Fact]
    public void A_batch_without_conditions_gains_no_file()
    {
        BatchOutput.Write(scratch.Root, Batch((condition, i) => Row("control", i, $"animal={condition}", ("a.b", 1 + i))), new());

        Assert.Equal(["index.html", "summary.arrow"], Directory.GetFiles(scratch.Root).Select(Path.GetFileName).Order());
    }

    private static SummaryRow[] Batch(Func<string, int, SummaryRow> row) =>
        [.. ((string[])["control", "AP5"]).SelectMany(condition => Enumerable.Range(0, 6).Select(i => row(condition, i)))];

    private static SummaryRow Row(string condition, int index, string labels, params (string Key, double Value)[] estimates) =>
        new($"{condition}{index}.abf", $"{condition}{index}")
        {
            Labels =
            [
                new("condition", condition),
                .. labels.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(label => label.Split('='))
                    .Select(parts => KeyValuePair.Create(parts[0], parts[1])),
            ],
            Parameters =
                [.. estimates.Select(each => KeyValuePair.Create(each.Key, new Parameter(each.Value, "", Origin.Fitted)))],
        };

    private ArrowFile Written(SummaryRow[] rows)
    {
        BatchOutput.Write(scratch.Root, rows, new OutputSettings { Report = false });
        return new ArrowFile(scratch.PathOf("condition_comparison.arrow"));
    }
}
