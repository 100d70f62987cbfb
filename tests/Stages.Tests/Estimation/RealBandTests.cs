using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Assembling;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Results;
using static RecordingPipeline.Stages.Tests.Pipeline.Bench;

namespace RecordingPipeline.Stages.Tests.Estimation;

/// <summary>
/// A real cell with a known input: an injected current I that the analysis is not told of acts as the conductance I / (E - V).
/// </summary>
public sealed class RealBandTests
{
    [Theory]
    [InlineData("190619B_0003", "2", "1")]
    [InlineData("190619B_0003", "2", "4")]
    [InlineData("2023_04_11_0019", "1 2 3", "4 5")]
    [InlineData("PYR5_rebound", "1 2", "4", 10_700)]
    [InlineData("PYR5_rebound", "1 2", "10", 10_700)]
    [InlineData("171116sh_0017", "1 2 3", "1 2 3")]
    public void The_band_holds_a_hidden_current(string file, string measuredIds, string hiddenIds, int samples = int.MaxValue)
    {
        using var folder = new ScratchFolder();
        Recording whole = RecordingReader.Read(Prerequisite.PublicRecording($"abf/{file}.abf"));
        Sweep[] Sweeps(string ids) => [.. whole.Sweeps.Where(sweep => ids.Split(' ').Contains(sweep.Id))];
        RecordingWriter.Write(folder.PathOf("steps.h5"), whole with { Sweeps = Sweeps(measuredIds) });

        // A limit on the samples keeps out the spikes of a rebound.
        Sweep[] hidden =
        [
            .. Sweeps(hiddenIds).Select(sweep =>
                sweep with { VoltageMv = [.. sweep.VoltageMv.Take(samples)], CurrentPa = [.. sweep.CurrentPa!.Take(samples)] }),
        ];
        float[] currentPa = SweepGroup.ByCurrent(hidden, 1000 / whole.SampleRateHz).Single().CurrentPa;
        int[] driven = [.. Enumerable.Range(0, currentPa.Length).Where(i => Math.Abs(currentPa[i] - currentPa[0]) > 5)];
        double[] truth = [.. driven.Select(i => hidden.Average(sweep => (currentPa[i] - currentPa[0]) / -sweep.VoltageMv[i]))];

        Analysis analysis = Analyse(
            whole with { Sweeps = [.. hidden.Select(sweep => sweep with { CurrentPa = [currentPa[0]] })] },
            null,
            new() { Membrane = new() { MeasureFrom = folder.PathOf("steps.h5") } },
            new InvertStage(),
            new SmoothStage());

        Band all = analysis.Inputs[0].ConductanceBand!;
        var band = new Band([.. driven.Select(i => all.Low[i])], [.. driven.Select(i => all.High[i])]);
        double peakNs = truth.Max(Math.Abs);
        double error = Truth.RmsError([.. driven.Select(i => analysis.Inputs[0].ConductanceNs![i])], truth) / peakNs;
        double halfWidth = band.High.Zip(band.Low, (high, low) => high - low).Average() / 2 / peakNs;
        double coverage = Truth.Coverage(band, truth);
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"{file} {hiddenIds}: error {error:P0}, half-width {halfWidth:P0}, coverage {coverage:P0}");
        Assert.InRange(coverage, 0.85, 1);
        Assert.InRange(halfWidth, 0, 1);
    }
}
