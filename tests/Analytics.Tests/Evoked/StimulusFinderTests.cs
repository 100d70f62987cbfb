using RecordingPipeline.Analytics.Evoked;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Tests.Evoked;

public sealed class StimulusFinderTests
{
    [Theory]
    [InlineData(1, 2, 50)]
    [InlineData(-1, 7, 50)]
    [InlineData(3, 1, 20)]
    [InlineData(1, 2, 10)]
    [InlineData(5, 1, 10)]
    public void Responses_are_found_by_their_onsets(double meanMv, double riseMs, double intervalMs)
    {
        double[] stimuliMs = [100, 100 + intervalMs, 100 + 2 * intervalMs, 100 + 3 * intervalMs, 400];

        FoundStimuli found = Find(new DrawnTrains(meanMv) { RiseMs = riseMs, StimuliMs = stimuliMs })!;

        Assert.Equal((StimulusSign.Onsets, true), (found.Source, found.IsClear));
        Assert.Equal(stimuliMs.Select(time => time + 2), found.TimesMs, (a, b) => Math.Abs(a - b) < 1.1);
    }

    [Theory]
    [InlineData("shock", 1)]
    [InlineData("biphasic", -1)]
    [InlineData("slow", 1)]
    [InlineData("crosstalk", 0)]
    [InlineData("shock", 0)]
    public void Artefacts_give_the_times_themselves_even_without_a_connection(string name, double meanMv)
    {
        var trains = new DrawnTrains(meanMv) { Artefact = DrawnTrains.ArtefactNamed(name) };

        FoundStimuli found = Find(trains)!;

        Assert.Equal((StimulusSign.Artefacts, true), (found.Source, found.IsClear));
        Assert.Equal(trains.StimuliMs, found.TimesMs, (a, b) => Math.Abs(a - b) < 0.6);
    }

    [Theory]
    [InlineData("shock", 1)]
    [InlineData("shock", -2)]
    [InlineData("biphasic", 3)]
    [InlineData("slow", 1)]
    [InlineData("crosstalk", 1)]
    public void One_artefact_is_a_stimulus_if_a_response_follows(string name, double meanMv)
    {
        var single = new DrawnTrains(meanMv) { StimuliMs = [100], Artefact = DrawnTrains.ArtefactNamed(name) };

        FoundStimuli found = Find(single)!;

        Assert.True(found.IsClear);
        Assert.Equal(100, Assert.Single(found.TimesMs), 0.6);
    }

    [Fact]
    public void One_artefact_with_nothing_after_it_is_only_a_guess() => Assert.False(
        Find(new DrawnTrains(0) { StimuliMs = [100], Artefact = DrawnTrains.ArtefactNamed("shock") })!.IsClear);

    [Fact]
    public void Artefacts_that_cleaning_has_masked_are_still_found()
    {
        StimulatedTrials trials = new DrawnTrains(1).Draw().Trials.Blanked(new StimulusWindow(-0.2, 1.5));

        Assert.Equal(trials.StimuliMs[0], StimulusFinder.Find(trials.Samples, trials.VoltageMv)!.TimesMs, (a, b) =>
            Math.Abs(a - b) < 0.15);
    }

    [Fact]
    public void Poisson_input_and_current_steps_are_not_taken_for_evoked_responses()
    {
        Waveform none = Waveform.Constant(0);
        (Waveform RateHz, Waveform CurrentPa)[] inputs =
        [
            (Waveform.Constant(10), none), (Waveform.Constant(300), none),
            (Waveform.Step(0, 2000, 100), none), (Waveform.Step(100, 400, 100, 250), none),
            (Waveform.Step(0, 3000, 100, 120), none),
            (Waveform.Transient(100, 900, 100, 20), none), (Waveform.Transient(0, 3000, 100, 10), none),
            (Waveform.Transient(20, 2000, 100, 5), none),
            (none, Waveform.Step(0, -50, 100, 300)), (none, Waveform.Step(0, 100, 100, 120)),
        ];
        Kernel[] kernels = [Kernel.Exponential(2.5), Kernel.Alpha(2.5)];
        var samples = new TimeGrid(0, 0.2, 2000);
        List<string> taken = [];
        foreach ((int index, (Waveform rateHz, Waveform currentPa)) in inputs.Index())
        {
            foreach ((Kernel kernel, int trials) in kernels.SelectMany(
                _ => new[] { 8, 40 }, (kernel, trials) => (kernel, trials)))
            {
                var model =
                    new NeuronModel(new Membrane(20, -60, 10), [new Synapse("excitatory", 0, kernel, 2) { RateHz = rateHz }]);
                var options = new SimulationOptions { Seed = index, Rig = new Rig { NoiseMv = 0.1 } };
                float[][] traces = Simulator.Run(
                    model with { CurrentPa = currentPa }, samples, trials, options, TestContext.Current.CancellationToken);
                taken.AddRange(
                    StimulusFinder.Find(samples, traces) is { IsClear: true } ? [$"{index} {kernel.Shape} {trials}"] : []);
            }
        }

        Assert.Empty(taken);
    }

    private static FoundStimuli? Find(DrawnTrains trains) =>
        StimulusFinder.Find(DrawnTrains.Samples, trains.Draw().Trials.VoltageMv);
}
