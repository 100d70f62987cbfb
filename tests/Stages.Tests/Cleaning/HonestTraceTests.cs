using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;
using RecordingPipeline.Stages.Tests.Pipeline;

using static RecordingPipeline.Stages.Tests.Pipeline.Bench;

namespace RecordingPipeline.Stages.Tests.Cleaning;

/// <summary>Masking a real event biases every cumulant, so the defaults must not touch what the model itself produces.</summary>
public sealed class HonestTraceTests
{
    [Fact]
    public void Random_models_keep_every_sample()
    {
        foreach (int seed in Enumerable.Range(0, 300))
        {
            var random = new Random(seed);
            T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
            (double tauMs, double stepMs, double rateHz) =
                (Pick(3, 5, 10, 20, 40), Pick(0.05, 0.1, 0.2, 1), Pick(2, 20, 200, 500, 3000));
            Kernel kernel = Pick<Func<double, Kernel>>(Kernel.Exponential, Kernel.Alpha)(Pick(0.5, 1, 2.5, 5));
            Waveform rate = Pick(
                Waveform.Constant(rateHz), Waveform.Step(0, rateHz, 50, 150), Waveform.Transient(0, 4 * rateHz, 50, 2),
                Waveform.Sinusoid(rateHz, rateHz, 7));
            var excitation =
                new Synapse("e", 0, kernel, Pick(0.5, 4, 16, 80)) { RateHz = rate, AmplitudeCv = Pick(0, 0, 0.5, 1) };
            var inhibition = new Synapse("i", -80, Kernel.Alpha(5), Pick(2, 8, 40)) { RateHz = Waveform.Constant(rateHz / 2) };
            int types = Pick(1, 1, 2);
            float[][] traces = Simulator.Run(
                new NeuronModel(new Membrane(tauMs, -60, 10), [.. new[] { excitation, inhibition }.Take(types)]),
                new TimeGrid(0, stepMs, (int)(400 / stepMs)),
                4,
                new SimulationOptions { Seed = seed, Rig = new Rig { NoiseMv = Pick(0, 0, 0.02, 0.2, 1) } },
                TestContext.Current.CancellationToken);
            float quantumMv = Pick(0, 0, 0.01f, 0.03f, 0.3f);
            traces = quantumMv == 0
                ? traces
                : [.. traces.Select(trace => Array.ConvertAll(trace, value => MathF.Round(value / quantumMv) * quantumMv))];

            // Of the model, cleaning is told only of a fast membrane and of inhibition.
            SynapseSettings told =
                new() { Name = "i", ReversalPotentialMv = -80, QuantalConductanceNs = inhibition.QuantalConductanceNs };
            var model = new ModelSettings
            {
                Membrane = new() { TimeConstantMs = tauMs < 10 || types == 2 ? tauMs : null },
                Synapses = types == 2 ? [new(), told] : [new()],
            };
            Analysis analysis = Analyse(Record(traces.Copy(), stepMs), null, model, new CleanStage());
            Assert.True(analysis.Ensemble.Trials.Zip(traces)
                .Count(pair => pair.First.VoltageMv.SequenceEqual(pair.Second)) == 4, $"Seed {seed}");
        }
    }

    [Fact]
    public void The_papers_neuron_passes_every_check_nearly_always()
    {
        Waveform[] rates = [Waveform.Constant(500), Waveform.Step(50, 500, 300), Waveform.Transient(20, 2000, 100, 10)];
        int failing = Enumerable.Range(0, 60).Count(seed =>
        {
            Analysis analysis =
                Analyse(Simulate(10, 600, new Rig { NoiseMv = 0.2 * (seed % 2) }, rates[seed % 3], seed), new CleanStage());
            Assert.DoesNotContain(analysis.Quality, check => check.Status == QualityStatus.NotMeasured);
            return analysis.Quality.Any(check => check.Status == QualityStatus.Failed);
        });
        Assert.InRange(failing, 0, 1);
    }

    [Fact]
    public void A_passive_response_to_a_huge_current_pulse_is_no_spike()
    {
        float[] trace = Quiet(1, 300)[0];
        trace.Add(time => time < 100 ? 0 : 200 * (Math.Exp(-Math.Max(0, time - 110) / 20) - Math.Exp((100 - time) / 20)));
        float[] current = [.. trace.Select((_, sample) => sample is >= 1000 and < 1100 ? 2000f : 0)];
        Assert.True(trace.Max() > 15);
        Assert.Empty(Analyse(Record([new Ingest.Sweep("a", trace) { CurrentPa = current }]), stages: new CleanStage()).Masks);
    }

    [Theory]
    [InlineData(1, 8, 0.1)]
    [InlineData(6, 8, 0.001)]
    [InlineData(6, 9, 100)]
    [InlineData(2, 500, 5)]
    public void What_too_little_data_cannot_show_is_not_measured_and_says_why(int trials, int samples, double stepMs)
    {
        var everything = new CleanStage { RemoveHum = true, RemoveDrift = true, AlignBaselines = true, ExcludeOutliers = true };
        Analysis analysis = Analyse(Record(Quiet(trials, samples * StepMs), stepMs), stages: everything);
        Assert.Equal(11, analysis.Quality.Count);
        Assert.Equal(QualityStatus.NotMeasured, analysis.Check(stepMs > 1 ? "spike_rate" : "hum").Status);
        Assert.All(analysis.Quality, check => Assert.True(
            check.Value is { } value ? double.IsFinite(value) : check.Note is not null, check.Name));
        Assert.All(analysis.Ensemble.Trials.SelectMany(trial => trial.VoltageMv), value => Assert.Equal(-60, value, 1.0));
    }
}
