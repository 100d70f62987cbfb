using System.Globalization;
using System.Text.Json;
using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

using static RecordingPipeline.Stages.Tests.Pipeline.Bench;

namespace RecordingPipeline.Stages.Tests.Pipeline;

public sealed class WholePipelineTests
{
    [Fact]
    public void Every_public_recording_of_Vm_gives_a_result_or_a_reasoned_refusal()
    {
        using JsonDocument expected = JsonDocument.Parse(File.ReadAllText(Prerequisite.PublicRecording("expected.json")));
        JsonElement[] entries =
            [.. expected.RootElement.EnumerateArray().Where(entry => entry.GetProperty("kind").GetString() == "vm")];
        int results = 0;
        Assert.All(entries, entry =>
        {
            bool Lacks(string fact) => entry.GetProperty("not_in_file").EnumerateArray().Any(item => item.GetString() == fact);
            var input = new InputSettings
            {
                Unit = Lacks("unit") ? entry.GetProperty("stored_unit").GetString() : null,

                // One file's rate is not known to anyone, so the commonest stands in.
                SampleRateHz = !Lacks("sample_rate") ? null
                    : entry.GetProperty("sample_rate_hz") is { ValueKind: JsonValueKind.Number } rate ? rate.GetDouble()
                    : 10_000,
            };
            try
            {
                Analysis analysis =
                    Run(Prerequisite.PublicRecording(entry.GetProperty("file").GetString()!), input, new ModelSettings());
                Assert.All(analysis.Parameters.Values, each => Assert.True(double.IsFinite(each.Value) || each.Note is not null));
                Assert.Contains(analysis.Inputs[0].ConductanceNs!, double.IsFinite);
                Assert.DoesNotContain(analysis.Inputs[0].RateHz!, rateHz => rateHz is < 0 or > 1e7);
                Assert.Contains(analysis.Diagnostics, diagnostic => diagnostic.Code == "assumed_parameters");
                results++;
            }
            catch (AnalysisException refusal)
            {
                Assert.All([refusal.Cause, refusal.Remedy], sentence => Assert.Matches(@"^\S+( \S+){2,}\.$", sentence));
            }
        });
        Assert.InRange(results, entries.Length - 3, entries.Length);
    }

    [Fact]
    public void The_same_traces_in_each_format_give_the_same_result()
    {
        using var folder = new ScratchFolder();
        float[][] traces = Simulate(6, 400, new Rig { NoiseMv = 0.2, SpikeRateHz = 2 });
        RecordingWriter.Write(folder.PathOf("cell.h5"), Record(traces));
        RecordingWriter.Write(folder.PathOf("cell.arrow"), Record(traces));
        string rows = string.Concat(Enumerable.Range(0, traces[0].Length).Select(sample =>
            string.Join('\t', traces.Select(trace => (double)trace[sample]).Prepend(sample / 1e4).Select(Text)) + "\n"));
        string[] names = [.. traces.Select((_, index) => $"Trace #{index + 1} (mV)").Prepend("Time (s)")];
        folder.Write("cell.csv", (string.Join('\t', names) + "\n" + rows).Replace('\t', ','));
        folder.Write("cell.atf", $"ATF\t1.0\n0\t{names.Length}\n\"{string.Join("\"\t\"", names)}\"\n{rows}");

        Analysis inMemory = Analyse(traces, [.. Experiment.PaperStages]);
        Assert.NotEmpty(inMemory.Masks);
        Assert.All(["cell.h5", "cell.arrow", "cell.csv", "cell.atf"], name => AssertSame(
            inMemory, Run(folder.PathOf(name), new(), KnownModel), 1e-9));
    }

    [Theory]
    [InlineData("abf/PYR5_rebound.abf", 0, "nwb/FergusonEtAl2015_PYR5_rebound.nwb", 9)]
    [InlineData("abf/2021_07_20_0010.abf", 5, "csv/2021_07_20_0010.csv", 5)]
    public void A_public_sweep_gives_the_same_result_in_two_formats(string first, int firstIndex, string second, int secondIndex)
    {
        static Analysis One(string file, int index)
        {
            string path = Prerequisite.PublicRecording(file);
            var input = new InputSettings { Sweeps = [RecordingReader.Read(path).Sweeps[index].Id], CurrentPa = [0] };
            var synapse = new SynapseSettings { QuantalConductanceNs = 4 };
            return Run(
                path, input, new() { Membrane = KnownModel.Membrane with { RestingPotentialMv = -80 }, Synapses = [synapse] });
        }

        AssertSame(One(first, firstIndex), One(second, secondIndex), 1e-3);
    }

    private static string Text(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    private static Analysis Run(string path, InputSettings input, ModelSettings model) =>
        RecordingAnalyzer.Run(
            new AnalysisRequest([path], input, model, Experiment.PaperStages, 1, null), TestContext.Current.CancellationToken);

    private static void AssertSame(Analysis expected, Analysis actual, double tolerance)
    {
        Assert.Equal(expected.Masks.Select(
            mask => (mask.FirstSample, mask.Reason)), actual.Masks.Select(mask => (mask.FirstSample, mask.Reason)));
        Assert.All(expected.Parameters, entry =>
            Assert.Equal(entry.Value.Value, actual.Parameters[entry.Key].Value, tolerance * Math.Abs(entry.Value.Value)));
        double[] rateHz = expected.Inputs[0].RateHz!;
        double peakHz = rateHz.Where(double.IsFinite).Max();
        Assert.Equal(
            rateHz, actual.Inputs[0].RateHz!, (one, other) => one.Equals(other) || Math.Abs(one - other) <= tolerance * peakHz);
        Assert.Equal(expected.Comparison?.Verdict, actual.Comparison?.Verdict);
    }
}
