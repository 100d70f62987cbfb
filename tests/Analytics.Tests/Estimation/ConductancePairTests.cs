using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Tests.Fitting;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Tests.Estimation;

public class ConductancePairTests
{
    private static readonly Membrane Cell = new(20, -60, 10);

    [Fact]
    public void Smooth_conductances_are_recovered_from_a_plain_integration_of_the_membrane()
    {
        static double ExcitatoryNs(double timeMs) => 5 + 4 * Math.Sin(timeMs / 15);
        static double InhibitoryNs(double timeMs) => 12 + 8 * Math.Cos(timeMs / 25);
        var samples = new TimeGrid(0, 0.1, 3000);
        Condition Integrate(float currentPa)
        {
            const int Substeps = 50;
            var voltageMv = new float[samples.Count];
            double v = -60 + currentPa / 30.0;
            for (int step = 0; step < samples.Count * Substeps; step++)
            {
                double timeMs = step * samples.StepMs / Substeps;
                voltageMv[step / Substeps] = step % Substeps == 0 ? (float)v : voltageMv[step / Substeps];
                double totalPa = 10 * (-60 - v) + ExcitatoryNs(timeMs) * (0 - v) + InhibitoryNs(timeMs) * (-80 - v) + currentPa;
                v += samples.StepMs / Substeps * totalPa / 200;
            }

            return new Condition([currentPa], [new Trial("", voltageMv)]);
        }

        // Events this small do not shunt themselves.
        var model = new NeuronModel(Cell, [new("e", 0, Kernel.Alpha(2), 1e-6), new("i", -80, Kernel.Alpha(5), 1e-6)]);

        ConductanceEstimate[] found = Recover(new(samples, [Integrate(0), Integrate(-300)]), model);

        Assert.All(Enumerable.Range(10, samples.Count - 20), i =>
        {
            Assert.Equal(ExcitatoryNs(samples[i]), found[0].OnResultGrid[i], 0.02);
            Assert.Equal(InhibitoryNs(samples[i]), found[1].OnResultGrid[i], 0.02);
        });
    }

    [Fact]
    public void Shot_noise_gives_campbells_mean_conductances()
    {
        Synapse inhibitory = new("inhibitory", -80, Kernel.Alpha(5), 4) { RateHz = Waveform.Constant(500) };
        SimulatedCell cell =
            new SimulatedCell { Trials = 150, CurrentsPa = [0, -400, 400] }.With(SimulatedCell.Excitatory, inhibitory);

        ConductanceEstimate[][] runs =
            [.. Enumerable.Range(1, 4).Select(seed => Recover(cell.Record(seed), cell.Truth))];

        // Rate x size x decay, with a standard error of 0.3%. Without the correction for self-shunting, both are 2 to 3% low.
        Assert.Equal(1, runs.Average(found => found[0].Total.Mean) / (0.5 * 4 * 2.5), 0.012);
        Assert.Equal(1, runs.Average(found => found[1].Total.Mean) / (0.5 * 4 * 5), 0.012);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void Self_shunting_has_its_closed_form_for_an_exponential_kernel(double totalQ)
    {
        var synapse = new Synapse("e", 0, Kernel.Exponential(5), 2) { AmplitudeCv = 0.5 };
        double effectiveMs = 20 / (1 + totalQ);
        double firstOrder = 0.2 * 1.25 * 5 / 20 * effectiveMs / (2 * (effectiveMs + 5));

        Assert.Equal(firstOrder / (1 + firstOrder), ConductancePair.SelfShunting(synapse, Cell, totalQ), 1e-8);
    }

    [Fact]
    public void Currents_that_barely_move_the_potential_are_refused()
    {
        Synapse quiet = SimulatedCell.Excitatory with { QuantalConductanceNs = 0.05 };
        SimulatedCell cell = new SimulatedCell { CurrentsPa = [0, 2] }.With(quiet, quiet with { ReversalPotentialMv = -80 });

        var error = Assert.Throws<AnalysisException>(() => Recover(cell.Record(1), cell.Truth));

        Assert.Contains("cannot be separated", error.Cause);
    }

    private static ConductanceEstimate[] Recover(Ensemble recorded, NeuronModel model) =>
        ConductancePair.Recover(recorded, model, stride: 1, TestContext.Current.CancellationToken);
}
