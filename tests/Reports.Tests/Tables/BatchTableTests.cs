using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Tests.Tables;

public sealed class BatchTableTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_failure_is_a_row_with_its_reason_and_no_numbers()
    {
        var table = Written(Sample.Rows(7));

        Assert.Equal([.. Enumerable.Repeat("done", 6), "failed"], table.Texts("status").AsEnumerable());
        Assert.Equal([7, 6, 5, 4, 3, 2, null], table.Numbers("excitatory_quantal_conductance_nS"));
        Assert.Equal([10, 10, 10, 10, 10, 10, null], table.Counts("trials"));
        Assert.Equal("Set unit.", table.Texts("remedy")[6]);
        Assert.Equal("drug", table.Texts("condition")[6]);
        Assert.Equal("nS", table.Schema["excitatory_quantal_conductance_low_nS"].Metadata["unit"]);
    }

    [Fact]
    public void A_label_cannot_displace_a_column_that_scripts_rely_on()
    {
        var table = Written([new SummaryRow("a.h5", "a") { Labels = [new("status", "healthy")] }]);

        Assert.Equal("done", table.Texts("status")[0]);
        Assert.Equal("healthy", table.Texts("label_status")[0]);
    }

    [Fact]
    public void Groups_hold_what_was_estimated_in_the_recordings_that_were_analysed()
    {
        static SummaryRow Row(string? group, double value, Origin origin = Origin.Fitted) => new($"{value}.abf", null)
        {
            Labels = group is null ? [] : [new("group", group)],
            Parameters = [new("a.b", new(value, "", origin))],
        };
        SummaryRow[] rows =
        [
            Row("m10", 4), Row("m10", 1), Row("m9", 7, Origin.Given), Row("m10", 3, Origin.Measured), Row("m10", 2),
            Row("m10", 50, Origin.Assumed), Row("m10", double.NaN), Row(null, 6), Row("m11", 8) with { Failure = new("", "") },
        ];

        GroupSummary[] groups = new BatchTable(rows).Summarise("a.b", "group");

        Assert.Equal(
            [("(no label)", 1, 6, 6, 6), ("m9", 0, double.NaN, double.NaN, double.NaN), ("m10", 4, 1.75, 2.5, 3.25)],
            groups.Select(each => (each.Name, each.Estimates.Count, each.LowerQuartile, each.Median, each.UpperQuartile)));
        Assert.Equal(["4.abf", "1.abf", "3.abf", "2.abf"], groups[2].Estimates.Select(estimate => estimate.Source));
    }

    [Fact]
    public void An_empty_batch_still_has_its_columns() => Assert.Empty(Written([]).Texts("source"));

    [Fact]
    public void The_files_written_are_the_ones_declared()
    {
        BatchOutput.Write(scratch.Root, Sample.Rows(8), new OutputSettings { Csv = true });

        Assert.Equal(
            BatchOutput.FileNames.Concat(BatchOutput.ComparisonFileNames.Take(2)).Order(),
            Directory.GetFileSystemEntries(scratch.Root).Select(Path.GetFileName).Order());
    }

    private ArrowFile Written(SummaryRow[] rows)
    {
        BatchOutput.Write(scratch.Root, rows, new OutputSettings());
        return new ArrowFile(scratch.PathOf("summary.arrow"));
    }
}
