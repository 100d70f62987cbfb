using System.Text.Json.Nodes;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Tests.Summaries;

public sealed class SummaryJsonTests
{
    [Fact]
    public void It_has_the_promised_keys()
    {
        var summary = JsonNode.Parse(SummaryJson.Of(Sample.Full().Report(), Sample.Provenance).Span)!;

        Assert.Equal(1, (int)summary["schema_version"]!);
        Assert.Equal("day1/cell.h5", (string?)summary["source"]);
        Assert.Equal("done", (string?)summary["status"]);
        Assert.Equal(
            """{"value":4.123,"unit":"nS","origin":"fitted","low":3.9,"high":4.4,"note":null}""",
            summary["parameters"]!["excitatory.quantal_conductance"]!.ToJsonString());
        Assert.Equal("consistent", (string?)summary["comparison"]!["verdict"]);
        Assert.Equal(0.43, (double)summary["comparison"]!["p_value"]!);
        Assert.Equal(
            ["passed", "failed", "not_measured"], summary["quality"]!.AsArray().Select(check => (string?)check!["status"]));
        Assert.Equal("""["The baseline drifts."]""", summary["warnings"]!.ToJsonString());
        Assert.Equal("""["drift"]""", summary["warning_codes"]!.ToJsonString());
        Assert.Equal("""["aside"]""", summary["note_codes"]!.ToJsonString());
        Assert.Equal(7, (int)summary["settings"]!["seed"]!);
    }

    [Fact]
    public void Without_the_compare_stage_the_verdict_is_undetermined_and_NaN_is_null()
    {
        var analysis = Sample.Bare();
        analysis = analysis.With("excitatory.rate", new Parameter(double.NaN, "Hz", Origin.Fitted));

        var summary = JsonNode.Parse(SummaryJson.Of(analysis.Report(), Sample.Provenance).Span)!;

        Assert.Equal("undetermined", (string?)summary["comparison"]!["verdict"]);
        Assert.Null(summary["parameters"]!["excitatory.rate"]!["value"]);
    }

    [Fact]
    public void The_row_read_back_from_a_folder_is_the_row_that_was_returned()
    {
        using var scratch = new ScratchFolder();
        var written = RecordingOutput.Write(scratch.PathOf("cell-1"), Sample.Full(), Sample.Provenance, new() { Report = false });

        Assert.Equivalent(written, SummaryRow.Read(scratch.PathOf("cell-1")), strict: true);
        Assert.Equal(("cell-1", 4, 1), (written.Folder, written.Trials, written.FailedChecks));
    }

    [Theory]
    [InlineData("")]
    [InlineData("[]")]
    [InlineData("""{"schema_version": 1}""")]
    [InlineData("""{"schema_version": 2}""")]
    public void A_damaged_or_later_summary_is_refused_by_name(string text)
    {
        using var scratch = new ScratchFolder();
        string path = scratch.Write("summary.json", text);

        Assert.Contains(path, Assert.Throws<InvalidDataException>(() => SummaryRow.Read(scratch.Root)).Message);
    }
}
