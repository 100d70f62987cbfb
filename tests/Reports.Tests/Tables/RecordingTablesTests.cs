using System.Diagnostics;
using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Tests.Tables;

public sealed class RecordingTablesTests : IDisposable
{
    private readonly ScratchFolder scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void The_timecourse_has_the_promised_columns_and_a_row_per_time()
    {
        var table = Written(Sample.Full(samples: 70_000), "timecourse");

        Assert.Equal(
            "time_s trials vm_mean_mV vm_k2_mV2 vm_k3_mV3 vm_k4_mV4 "
            + "predicted_vm_mean_mV predicted_vm_k2_mV2 predicted_vm_k3_mV3 predicted_vm_k4_mV4 "
            + "excitatory_conductance_nS excitatory_conductance_low_nS excitatory_conductance_high_nS "
            + "excitatory_rate_Hz excitatory_rate_low_Hz excitatory_rate_high_Hz",
            table.Names);
        Assert.Equal(Enumerable.Range(0, 70_000).Select(row => (double?)(row / 10_000.0)), table.Numbers("time_s"));
        Assert.Equal(Sample.RateHz(6999.9), table.Numbers("excitatory_rate_Hz")[^1]!.Value, 1e-9);
        Assert.Equal("mV^3", table.Schema["predicted_vm_k3_mV3"].Metadata["unit"]);
    }

    [Fact]
    public void Stages_that_did_not_run_leave_no_column_and_no_table()
    {
        var analysis = Sample.Bare();
        var inverted = new InputRecovery(analysis.Ensemble, 1, analysis.Neuron, InversionMethod.Midpoint, []);
        analysis = analysis.With(new InputResult(inverted, [new SynapticInput("excitatory", new double[analysis.Grid.Count])]));

        Assert.Equal("time_s excitatory_conductance_nS", Written(analysis, "timecourse").Names);
        Assert.Equal(
            ["summary.json", "timecourse.arrow"], Directory.GetFileSystemEntries(scratch.Root).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void Several_currents_give_a_long_table_and_the_timecourse_keeps_to_the_first()
    {
        var analysis = Sample.Full(samples: 10, currents: 3);
        var table = Written(analysis, "conditions");

        Assert.Equal(
            new double?[] { 0, 50, 100 }.SelectMany(current => Enumerable.Repeat(current, 10)), table.Numbers("current_pA"));
        Assert.Equal(Sample.MeanMv(0) + 10, table.Numbers("vm_mean_mV")[20]);
        Assert.Equal(table.Numbers("vm_mean_mV")[..10], Written(analysis, "timecourse").Numbers("vm_mean_mV"));
    }

    [Fact]
    public void Spikes_have_their_trial_and_time_and_none_give_a_table_without_rows()
    {
        var analysis = Sample.Full();
        Assert.Empty(Written(analysis, "spikes").Numbers("time_s"));

        var table = Written(Sample.MaskSpike(analysis, analysis.Ensemble.Trials.Last(), 1000), "spikes");

        Assert.Equal("trial sweep time_s", table.Names);
        Assert.Equal([0.101], table.Numbers("time_s"));
    }

    [Fact]
    public void Autocorrelations_and_densities_are_long_tables_in_seconds()
    {
        var analysis = Sample.Full();

        Assert.Equal(0.002, Written(analysis, "autocorrelation").Numbers("lag_s")[2]);
        Assert.All(Written(analysis, "density").Numbers("time_s"), time => Assert.Equal(0.03, time));
    }

    [Fact]
    public void Another_implementation_of_Arrow_reads_values_nulls_text_and_units()
    {
        var analysis = Sample.Full(samples: 100);
        analysis.Get<InputResult>().Inputs[0].RateHz![3] = double.NaN;
        var row = RecordingOutput.Write(
            scratch.Root, analysis, Sample.Provenance with { Source = "célula 細胞.h5" }, new() { Report = false });
        BatchOutput.Write(scratch.Root, [row, SummaryRow.Failed(new("Damaged.", "Copy it again."), Sample.Provenance)], new());

        var timecourse = ReadWithNode("timecourse");
        var rate = timecourse["columns"]!["excitatory_rate_Hz"]!;
        Assert.Equal("Hz", (string?)rate["unit"]);
        Assert.Equal(
            analysis.Get<InputResult>().Inputs[0].RateHz!.Select(value => double.IsNaN(value) ? (double?)null : value),
            rate["values"]!.AsArray().Select(value => (double?)value));
        Assert.Equal("1", (string?)timecourse["metadata"]!["vmpipe.format_version"]);
        var summary = ReadWithNode("summary")["columns"]!;
        Assert.Equal("célula 細胞.h5", (string?)summary["source"]!["values"]![0]);
        Assert.Equal("[4,null]", summary["trials"]!["values"]!.ToJsonString());
        Assert.Equal(60, ReadWithNode("autocorrelation")["columns"]!["lag_s"]!["values"]!.AsArray().Count);
        Assert.Equal("1/mV", (string?)ReadWithNode("density")["columns"]!["gaussian_per_mV"]!["unit"]);
    }

    private ArrowFile Written(Analysis analysis, string table)
    {
        RecordingOutput.Write(scratch.Root, analysis, Sample.Provenance, new OutputSettings { Report = false });
        return new ArrowFile(scratch.PathOf(table + ".arrow"));
    }

    private JsonNode ReadWithNode(string table)
    {
        string reader = Checkout.PathOf("tests/arrow-reader");
        string node = Prerequisite.Program("node");
        Prerequisite.Require(Directory.Exists(Path.Combine(reader, "node_modules")), "`npm ci` in tests/arrow-reader");
        using var process =
            Process.Start(new ProcessStartInfo(node, [Path.Combine(reader, "read.mjs"), scratch.PathOf(table + ".arrow")])
            {
                RedirectStandardOutput = true,
            })!;
        return JsonNode.Parse(process.StandardOutput.BaseStream)!;
    }
}
