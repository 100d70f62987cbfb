using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;
using static RecordingPipeline.Stages.Tests.Pipeline.Bench;

namespace RecordingPipeline.Stages.Tests.Estimation;

/// <summary>
/// Excitation and inhibition from repeats at several currents, and what the membrane does to a conductance's band.
/// </summary>
public sealed class BalanceTests
{
    private static readonly Experiment Sensory = new()
    {
        Trials = 10,
        DurationMs = 400,
        CurrentsPa = [0, -200, 200],
        Synapses =
        [
            new("excitatory", 0, Kernel.Alpha(2.5), 0.5) { RateHz = Waveform.Transient(0, 5000, 150, 25) },
            new("inhibitory", -80, Kernel.Exponential(10), 0.5) { RateHz = Waveform.Transient(0, 3000, 162, 25) },
        ],
    };

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Both_conductances_come_unasked_with_their_delay_and_ratio(bool isAveraged, bool isLeakUnknown)
    {
        Recording recording = Sensory.Record(seed: 1);
        recording = isAveraged ? PairStudy.Averaged(recording, Sensory.Trials) : recording;
        ModelSettings told = isLeakUnknown ? new() { Membrane = new() { TimeConstantMs = 20 } } : KnownModel;
        Analysis analysis = ByDefault(recording, told);

        double[][] truths = [.. Sensory.Synapses.Select(synapse => Truth.Conductance(synapse, Sensory.Samples))];
        Assert.All(
            [0, 1], j => Assert.InRange(Truth.RmsError(analysis.Inputs[j].ConductanceNs!, truths[j]) / truths[j].Max(), 0, 0.05));
        double HalfRiseMs(double[] truth) => StepMs * Array.FindIndex(truth, value => value > truth.Max() / 2);
        Parameter delay = analysis.Parameters[BalanceParameters.Delay], ratio = analysis.Parameters[BalanceParameters.PeakRatio];
        Assert.InRange(HalfRiseMs(truths[1]) - HalfRiseMs(truths[0]), delay.Low!.Value, delay.High!.Value);
        Assert.InRange(delay.Low.Value, 2, delay.Value);
        Assert.InRange(truths[1].Max() / truths[0].Max(), ratio.Low!.Value, ratio.High!.Value);
        Assert.Equal(Origin.Assumed, analysis.Parameters["inhibitory.reversal_potential"].Origin);
    }

    [Fact]
    public void Steady_input_has_a_mean_ratio_and_no_delay()
    {
        Experiment steady =
            Sensory with { Synapses = [.. Sensory.Synapses.Select(one => one with { RateHz = Waveform.Constant(1000) })] };
        Analysis analysis = steady.Through("smooth").Analyse(seed: 1);
        Assert.True(double.IsNaN(analysis.Parameters[BalanceParameters.Delay].Value));
        Assert.Equal(4, analysis.Parameters[BalanceParameters.MeanRatio].Value, 0.3);
    }

    [Fact]
    public void Nothing_is_added_to_listed_synapses_or_stages()
    {
        ModelSettings listed = KnownModel with { Synapses = [new() { Name = "ampa" }] };
        Assert.Single(ByDefault(Sensory.Record(seed: 1), listed).Neuron.Synapses);
        Assert.Single(Analyse(Sensory.Record(seed: 1), null, KnownModel, new InvertStage()).Neuron.Synapses);
    }

    [Fact]
    public void An_assumed_leak_widens_the_band_to_what_it_might_be()
    {
        // The cell has 10 nS, the leak that is assumed. One of 18 nS gives the same traces under 1.8 times the conductance.
        Experiment experiment = new Experiment { Trials = 10, DurationMs = 500 }.Through("smooth");
        double[] other = [.. Truth.Conductance(experiment.Synapses[0], experiment.Samples).Select(value => 1.8 * value)];
        Band Of(Experiment told) => told.Analyse(seed: 1).Inputs[0].ConductanceBand!;
        Assert.InRange(Truth.Coverage(Of(experiment), other), 0, 0.1);
        Assert.InRange(
            Truth.Coverage(Of(experiment.TellingOfCell(cell => cell with { LeakConductanceNs = null })), other), 0.9, 1);
    }

    private static Analysis ByDefault(Recording recording, ModelSettings model) =>
        RecordingAnalyzer.Run(recording, new([], new(), model, null, 1, null), TestContext.Current.CancellationToken);
}
