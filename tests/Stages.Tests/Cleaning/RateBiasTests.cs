using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Tests.Pipeline;

using static RecordingPipeline.Stages.Tests.Pipeline.Bench;

namespace RecordingPipeline.Stages.Tests.Cleaning;

/// <summary>The same synaptic events with and without a fault must give the same mean rate once cleaned.</summary>
public sealed class RateBiasTests
{
    private static readonly Rig Noisy = new() { NoiseMv = 0.2 };

    public static MatrixTheoryData<string, bool> Faults =>
        new(["random spikes", "threshold spikes", "deep afterpotentials", "artefacts", "hum", "padding"], [false, true]);

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_fault_moves_the_mean_rate_by_under_five_percent(string fault, bool withFit)
    {
        Waveform rateHz = Waveform.Sinusoid(400, 250, 3);
        Rig rig = fault switch
        {
            "random spikes" => Noisy with { SpikeRateHz = 5 },
            "hum" => Noisy with { HumMv = 1 },
            _ => Noisy,
        };
        float[][] traces = Simulate(20, 1000, rig, rateHz);
        foreach ((int index, float[] trace) in traces.Index())
        {
            Spoil(fault, trace, index);
        }

        double change =
            MeanRate(traces, fault == "hum", withFit) / MeanRate(Simulate(20, 1000, Noisy, rateHz), false, withFit) - 1;
        TestContext.Current.TestOutputHelper!.WriteLine($"{fault}, fit {withFit}: {change:P2}");
        Assert.InRange(change, -0.05, 0.05);
    }

    [Theory]
    [InlineData(-35, -55, 0.01)]
    [InlineData(-38, -50, 0.05)]
    [InlineData(-42, -60, 0.15)]
    public void A_cell_that_fires_and_resets_loses_little_of_its_rate_or_is_warned_of(
        double thresholdMv, double resetMv, double most)
    {
        float[][] passive = Simulate(40, 1000, rateHz: Waveform.Constant(400));
        float[][] firing = [.. passive.Select(trace => Fire(trace, thresholdMv, resetMv))];
        Analysis cleaned = Analyse(firing.Copy(), new CleanStage());
        double change = MeanRate(firing, false, false) / MeanRate(passive, false, false) - 1;
        TestContext.Current.TestOutputHelper!.WriteLine($"{cleaned.Check("spike_rate").Value:F1} spikes a second: {change:P2}");
        Assert.InRange(change, -most, 0);
        if (change < -0.01)
        {
            cleaned.AssertWarns("the rate comes out low");
        }
    }

    /// <summary>An integrate-and-fire cell under the same conductance, which each step of the passive trace gives away.</summary>
    private static float[] Fire(float[] passive, double thresholdMv, double resetMv)
    {
        float[] trace = [.. passive];
        (double voltageMv, int age) = (passive[0], 0);
        for (int sample = 1; sample < trace.Length; sample++)
        {
            double leak = StepMs / 20 * (-60 - passive[sample - 1]);
            double synaptic = (passive[sample] - passive[sample - 1] - leak) / passive[sample - 1];
            voltageMv += StepMs / 20 * (-60 - voltageMv) + synaptic * voltageMv;
            age = age == 16 ? 0 : age > 0 || voltageMv > thresholdMv ? age + 1 : 0;
            voltageMv = age == 0 ? voltageMv
                : age <= 4 ? double.Lerp(thresholdMv, 30, age * age / 16.0)
                : double.Lerp(30, resetMv, (age - 4) / 12.0);
            trace[sample] = (float)voltageMv;
        }

        return trace;
    }

    private static void Spoil(string fault, float[] trace, int index)
    {
        static double Spike(double ageMs) => 70 * Math.Exp(-0.5 * Math.Pow(ageMs / 0.3, 2));
        switch (fault)
        {
            case "threshold spikes":
                // As in a cell, spikes come when input has been strong, so their masks are no random sample of the trace.
                float[] passive = [.. trace];
                for (int sample = 0; (sample = Array.FindIndex(passive, sample, value => value > -35)) >= 0
                    && sample < 9500; sample += 500)
                {
                    double peakMs = sample * StepMs + 1;
                    trace.Add(time => Spike(time - peakMs));
                }

                break;
            case "deep afterpotentials":
                static double WithTail(double ageMs) => Spike(ageMs) - (ageMs < 0 ? 0 : 8 * Math.Exp(-ageMs / 10));
                trace.Add(time => WithTail((time + 37 * index) % 200 - 2));
                break;
            case "artefacts":
                trace.Add(time => (time + 50) % 100 < 0.5 ? -25 : 0);
                break;
            case "padding" when index % 2 == 0:
                trace.AsSpan(6000 + 150 * index).Clear();
                break;
        }
    }

    private static double MeanRate(float[][] traces, bool removeHum, bool withFit)
    {
        IEnumerable<Stage> later =
            new Experiment().With(new FitStage { Free = [FreeParameter.QuantalConductance] }).Stages
                .Where(stage => stage.Name is not ("clean" or "compare") && (withFit || stage.Name != "fit"));
        return Analyse(traces, [new CleanStage { RemoveHum = removeHum }, .. later]).Inputs[0].RateHz!.Where(double.IsFinite)
            .Average();
    }
}
