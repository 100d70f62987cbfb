using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Runner.Tests;

/// <summary>The public way through the analysis.</summary>
public sealed class LibraryTests
{
    private static readonly string Sample = Checkout.PathOf("sample-data/transient.h5");
    private static readonly Sweep Flat = new("a", [.. Enumerable.Range(0, 100).Select(index => -60f + index % 3)]);

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public void It_writes_the_tables_of_the_command_and_leaves_the_recording_as_it_was()
    {
        using var scratch = new ScratchFolder();
        Recording recording = RecordingReader.Read(Sample);
        var options = new AnalysisOptions
        {
            JunctionPotentialMv = 3,
            WindowMs = (50, 450),
            Synapses = [new("ampa") { Shape = KernelShape.Exponential, DecayMs = 4 }],
        };

        Pipeline.Analyze(recording, options, Cancellation).WriteReport(scratch.PathOf("library"));
        ToolResult command = Tool.Run(
            "analyze", Sample, "--output", scratch.PathOf("command"), "--set", "junction_potential=3mV",
            "--set", "window=50ms,450ms", "--set", "synapses=[{name: ampa, kernel: {shape: exponential, decay: 4ms}}]");

        Assert.Equal(0, command.ExitCode);
        string[] tables =
            Directory.GetFiles(Directory.GetDirectories(scratch.PathOf("command"), "transient*").Single(), "*.arrow");
        Assert.NotEmpty(tables);
        Assert.All(tables, table => Assert.Equal(
            File.ReadAllBytes(table), File.ReadAllBytes(scratch.PathOf($"library/{Path.GetFileName(table)}"))));
        Assert.Equal(RecordingReader.Read(Sample).Sweeps[0].VoltageMv, recording.Sweeps[0].VoltageMv);
    }

    [Fact]
    public void A_column_holds_every_row_and_a_wrong_name_gets_the_right_ones()
    {
        Sweep At(string id, float currentPa) => Flat with { Id = id, CurrentPa = [currentPa] };
        Recording recording = Of(At("a", 0), At("b", 0), At("c", 90), At("d", 90));

        AnalysisResult result = Pipeline.Analyze(recording, new() { Stages = ["clean", "cumulants"] }, Cancellation);

        Assert.Equal(
            [.. Enumerable.Repeat(0.0, 100), .. Enumerable.Repeat(90.0, 100)], result.Numbers("conditions", "current_pA"));
        Assert.Equal(Flat.VoltageMv.Select(value => (double)value), result.Numbers("timecourse", "vm_mean_mV"));
        Assert.Equal((2, double.NaN), (result.Numbers("timecourse", "trials")[7], result.Numbers("timecourse", "vm_k3_mV3")[7]));
        Assert.Empty(result.Texts("spikes", "sweep"));
        Assert.Equal((RecordingKind.Repeats, Verdict.Undetermined), (result.Kind, result.Verdict));
        Assert.Contains(
            "'vm_mean_mV'?", Assert.Throws<KeyNotFoundException>(() => result.Numbers("timecourse", "vm_mean")).Message);
        Assert.Contains("'spikes'?", Assert.Throws<KeyNotFoundException>(() => result.Numbers("spike", "time_s")).Message);
    }

    [Fact]
    public void Wrong_options_are_refused_as_they_would_be_in_a_file()
    {
        (AnalysisOptions Options, string Words)[] cases =
        [
            (new() { TimeConstantMs = -1 }, "time_constant must be above 0 ms"),
            (new() { LeakConductanceNs = double.NaN }, "leak_conductance is not a finite number"),
            (new() { WindowMs = (5, 1) }, "window must"),
            (new() { Kind = (RecordingKind)9 }, "kind must be"),
            (new() { StimulusTimesMs = [2, 1] }, "later than the one before"),
            (new() { Synapses = [new("inhibitory")] }, "needs a reversal_potential"),
            (new() { Synapses = [new("a") { DecayMs = 0 }] }, "decay must be above"),
            (new() { Stages = ["smooth"] }, "needs the result of 'invert'"),
            (new() { Stages = ["claen"] }, "Did you mean 'clean'?"),
        ];

        Assert.All(cases, each => Assert.Contains(each.Words, Refusal(Of(Flat), each.Options)));
    }

    [Fact]
    public void A_recording_that_no_reader_would_give_is_refused()
    {
        Assert.Contains("no sweeps", Refusal(Of()));
        Assert.Contains("same id", Refusal(Of(Flat, Flat)));
        Assert.Contains("sample rate", Refusal(Of(Flat) with { SampleRateHz = 0 }));
        Assert.Contains("current of sweep a", Refusal(Of(Flat with { CurrentPa = [1, 2] })));
    }

    private static Recording Of(params Sweep[] sweeps) => new("memory", "none", "vm", 10_000, sweeps);

    private static string Refusal(Recording recording, AnalysisOptions? options = null) =>
        Assert.Throws<AnalysisException>(() => Pipeline.Analyze(recording, options, Cancellation)).Message;
}
