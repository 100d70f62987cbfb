using MathNet.Numerics.Distributions;
using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events;
using RecordingPipeline.Analytics.Events.Timing;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Stages.Events;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;
using RecordingPipeline.Stages.Tests.Pipeline;

namespace RecordingPipeline.Stages.Tests.Events;

public sealed class EventsStageTests
{
    [Theory]
    [InlineData(1, 10, 0.8, 0)]
    [InlineData(2, 20, 1.5, 0.15)]
    [InlineData(3, 40, 3, 0)]
    public void Separate_events_are_found_with_their_times_sizes_and_decay(
        int seed, double membraneMs, double riseMs, double humMv)
    {
        SliceRecording slice = new SliceRecording(seed, 20_000, membraneMs: membraneMs).With(6, 0.8, 0.4, riseMs)
            .Plus(timeMs => humMv * Math.Sin(2 * Math.PI * 0.05 * timeMs));

        Analysis analysis = slice.Analyse();

        var pairs = Matched(analysis, slice);
        Assert.InRange(2.0 * pairs.Count / (Psps(analysis).Count + slice.Events.Count), 0.95, 1);
        Assert.InRange(Robust.Median(pairs.Select(pair => Math.Abs(pair.Found.AmplitudeMv / pair.PeakMv - 1))), 0, 0.06);
        Assert.Equal(1, analysis.Parameters["excitatory.rate"].Value / slice.RateHz(), 0.06);
        Assert.Equal(
            1, analysis.Parameters["excitatory.event_amplitude"].Value / slice.Events.Average(each => each.PeakMv), 0.08);
        Assert.Equal(1, analysis.Parameters["membrane.time_constant"].Value / membraneMs, 0.15);
        Assert.Equal(0.4, analysis.Parameters["excitatory.amplitude_cv"].Value, 0.12);

        // The search adds nothing to the clustering that chance gave the true times.
        var truth = new EventTrain(0, 0, slice.DurationMs, [.. slice.Events.Select(each => each.TimeMs)]);
        double resolutionMs = analysis.Find<EventsResult>()!.Types[0].Family.ResolutionMs;
        Assert.Equal(
            Math.Abs(TimingTests.Clustering([truth], resolutionMs)!.Departure),
            Math.Abs(analysis.Comparison!.Tests.Single(test => test.Name == "clustering").Departure),
            0.6);
    }

    [Fact]
    public void The_tails_of_events_in_white_noise_are_not_inhibition()
    {
        var random = new Random(11);
        float[] voltageMv = [.. Enumerable.Range(0, 200_000).Select(_ => (float)Normal.Sample(random, -65, 0.06))];
        for (double timeMs = 50; timeMs < 39_900; timeMs += 40 + 160 * random.NextDouble())
        {
            SliceRecording.Add(voltageMv, SliceRecording.StepMs, timeMs, 0.5 + 2 * random.NextDouble(), 2, 20);
        }

        Analysis analysis = SliceRecording.Analyse(Bench.Record([voltageMv], SliceRecording.StepMs));

        Assert.InRange(Psps(analysis).Count, 300, 360);
        Assert.DoesNotContain(Psps(analysis), psp => psp.AmplitudeMv < 0);
    }

    [Fact]
    public void Events_too_small_to_see_are_counted()
    {
        SliceRecording slice = new SliceRecording(4, 60_000, channelMv: 0.08).With(10, 0.2, 0.6);

        Analysis analysis = slice.Analyse();

        Parameter rate = analysis.Parameters["excitatory.rate"];
        Assert.InRange(analysis.Parameters["excitatory.detected_rate"].Value / slice.RateHz(), 0.3, 0.7);
        Assert.Equal(1, rate.Value / slice.RateHz(), 0.2);
        Assert.InRange(slice.RateHz(), rate.Low!.Value, rate.High!.Value);
        Assert.Equal(Verdict.Consistent, analysis.Comparison!.Verdict);

        // Half of the true events of about the limit's size were found.
        double limitMv = analysis.Parameters["excitatory.detection_limit"].Value;
        bool IsNear(double peakMv) => Math.Abs(peakMv / limitMv - 1) < 0.15;
        Assert.Equal(
            0.5, Matched(analysis, slice).Count(pair => IsNear(pair.PeakMv)) / (double)slice.Events.Count(each =>
                IsNear(each.PeakMv)), 0.17);
    }

    [Fact]
    public void Overlapping_events_give_their_rate_and_the_resting_potential_that_is_never_seen()
    {
        var slice = new SliceRecording(5, 10_000);
        double baselineMv = slice.VoltageMv.Average();

        Analysis analysis = slice.With(120, 0.8).Analyse();

        Assert.Equal(1, analysis.Parameters["excitatory.rate"].Value / slice.RateHz(), 0.1);
        Assert.InRange(slice.VoltageMv.Average() - baselineMv, 2, 3);
        Assert.Equal(baselineMv, analysis.Parameters["membrane.resting_potential"].Value, 0.35);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(8)]
    public void Hyperpolarising_events_are_inhibition_without_being_asked_for(double excitatoryHz)
    {
        SliceRecording slice = new SliceRecording(6, 20_000).With(5, -0.8, riseMs: 4).With(excitatoryHz, 0.8);

        Analysis analysis = slice.Analyse();

        Assert.Equal(1, analysis.Parameters["inhibitory.rate"].Value / slice.RateHz(-1), 0.15);
        Assert.Equal(0.8, analysis.Parameters["inhibitory.event_amplitude"].Value, 0.12);
        Assert.Equal(excitatoryHz == 0 ? double.NaN : slice.RateHz(), analysis.Parameters["excitatory.rate"].Value, 0.8);
    }

    [Theory]
    [InlineData(1, 0.15, 8.5, 9.7)]
    [InlineData(2, 0.25, 8.5, 9.7)]
    [InlineData(3, 0, 12, 16)]
    public void Steps_are_searched_only_below_a_current_at_which_the_cell_grows_noisy(
        int seed, double extraMv, double leastSeconds, double mostSeconds)
    {
        // Each cycle has a step of 1 s, and then 600 ms without current that masks cut into short stretches.
        const double CycleMs = 1600, StepMs = 1000;
        var random = new Random(seed);
        double chargeMv = 0, channelsMv = 0, share = SliceRecording.StepMs / 20;
        SliceRecording slice = new SliceRecording(seed, 10 * CycleMs).With(5, 0.8, cv: 0.3).Plus(ms =>
        {
            bool isStep = ms % CycleMs < StepMs;
            chargeMv += share * ((isStep ? -8 : 0) - chargeMv);
            channelsMv += Normal.Sample(random, 0, isStep ? 0 : extraMv * Math.Sqrt(2 * share)) - share * channelsMv;
            return !isStep && ms % 150 < 1 ? double.NaN : chargeMv + channelsMv;
        });

        Analysis analysis =
            slice.Analyse([.. slice.VoltageMv.Select((_, k) => k * SliceRecording.StepMs % CycleMs < StepMs ? -80f : 0)]);

        Parameter rate = analysis.Parameters["excitatory.rate"];
        Assert.InRange(analysis.Find<EventsResult>()!.Events!.WatchedMs / 1000, leastSeconds, mostSeconds);
        Assert.InRange(slice.RateHz(), rate.Low!.Value, rate.High!.Value);
        Assert.Equal(double.NaN, analysis.Parameters.GetValueOrDefault("inhibitory.rate")?.Value ?? double.NaN);
    }

    [Theory]
    [InlineData("noise")]
    [InlineData("wander")]
    [InlineData("hum")]
    [InlineData("step")]
    [InlineData("pacemaker")]
    public void No_input_means_no_events_no_rate_and_no_agreement(string holds)
    {
        static double Charged(double ms) => ms < 0 ? 0 : 1 - 0.8 * Math.Exp(-ms / 20) - 0.2 * Math.Exp(-ms / 2);
        static double Cycle(double ms) =>
            20 * ms / 200 + 80 * Math.Exp(-Math.Pow((ms - 197) / 0.6, 2)) - 20 / (1 + Math.Exp(4 * (198 - ms)));
        SliceRecording slice = new SliceRecording(7, 6000).Plus(holds switch
        {
            "wander" => ms => 3 * Math.Sin(ms / 700),
            "hum" => ms => 0.5 * Math.Sin(2 * Math.PI * 0.06 * ms) + 0.2 * Math.Sin(2 * Math.PI * 0.18 * ms),
            "step" => ms => -8 * (Charged(ms - 1000) - Charged(ms - 4000)),
            "pacemaker" => ms => Cycle(ms % 200),
            _ => _ => 0,
        });
        float[] stepPa = [.. slice.VoltageMv.Select((_, k) => k * SliceRecording.StepMs is >= 1000 and < 4000 ? -80f : 0)];

        Analysis analysis = slice.Analyse(holds == "step" ? stepPa : null);

        Assert.Empty(Psps(analysis));
        Assert.Equal(double.NaN, analysis.Parameters["excitatory.rate"].Value);
        Assert.NotNull(analysis.Parameters["excitatory.rate"].Note);
        Assert.DoesNotContain(analysis.Inputs[0].RateHz!, double.IsFinite);
        Assert.Equal(Verdict.Undetermined, analysis.Comparison!.Verdict);
    }

    [Fact]
    public void A_passive_response_to_a_current_that_the_file_does_not_state_is_not_input()
    {
        static double Charged(double ms) => ms < 0 ? 0 : 1 - Math.Exp(-ms / 20);
        float[][] sweeps =
        [
            .. Enumerable.Range(0, 10)
                .Select(seed => new SliceRecording(seed, 1000).Plus(ms => 6 * (Charged(ms - 300) - Charged(ms - 600))).VoltageMv),
        ];

        Analysis analysis = SliceRecording.Analyse(Bench.Record(sweeps, SliceRecording.StepMs));

        Assert.Equal(double.NaN, analysis.Parameters["excitatory.rate"].Value);
        Assert.NotEqual(Verdict.Consistent, analysis.Comparison!.Verdict);
    }

    [Theory]
    [InlineData("bursts")]
    [InlineData("regular")]
    [InlineData("rate changes")]
    public void The_verdict_says_what_departs(string departure)
    {
        var slice = new SliceRecording(8, 20_000);
        IEnumerable<double> timesMs = departure switch
        {
            "bursts" => slice.Poisson(2.5).SelectMany(timeMs => (double[])[timeMs, timeMs + 15, timeMs + 32]),
            "regular" => Enumerable.Range(0, 160).Select(k => 125.0 * k + 20 * Math.Sin(k)),
            _ => slice.Poisson(4, 0, 10_000).Concat(slice.Poisson(12, 10_000)),
        };

        Comparison verdict = slice.With(timesMs, 0.8).Analyse().Comparison!;

        Assert.Equal(Verdict.Inconsistent, verdict.Verdict);
        Assert.Contains(departure, verdict.Explanation, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(30)]
    public void The_rate_over_time_follows_the_events_and_not_the_baseline(double laterHz)
    {
        var slice = new SliceRecording(9, 30_000);
        slice.With(slice.Poisson(10, 0, 15_000).Concat(slice.Poisson(laterHz, 15_000)), 0.6).Plus(ms => -ms / 10_000);

        Analysis analysis = slice.Analyse();

        double[] rateHz = analysis.Inputs[0].RateHz!;
        Assert.Equal(1, Robust.Mean(rateHz[..(rateHz.Length / 2)]) / 10, 0.25);
        Assert.Equal(1, Robust.Mean(rateHz[(rateHz.Length / 2)..]) / laterHz, 0.25);
        Assert.Equal(laterHz != 10, analysis.Diagnostics.Any(each => each.Code == "not_stationary"));
    }

    [Theory]
    [InlineData(20)]
    [InlineData(60)]
    [InlineData(150)]
    [InlineData(500)]
    public void Counting_gives_way_to_the_cumulants_without_a_jump(double rateHz)
    {
        Experiment experiment = new Experiment { Trials = 1, DurationMs = 15_000 }.WithRate(Waveform.Constant(rateHz));

        Analysis analysis = SliceRecording.Analyse(experiment.Record(3), Bench.KnownModel);

        Assert.Equal(1, analysis.Parameters["excitatory.rate"].Value / rateHz, 0.13);
        Assert.Equal(rateHz < 100, analysis.Find<EventsResult>()!.GaveModel);
    }

    [Fact]
    public void Given_kinetics_spread_and_membrane_are_kept()
    {
        SliceRecording slice = new SliceRecording(10, 8000).With(8, 0.8);
        var synapse = new SynapseSettings { Kernel = new() { DecayMs = 3 }, AmplitudeCv = 0.2 };
        ModelSettings model = Bench.KnownModel with { Synapses = [synapse] };

        Analysis analysis = SliceRecording.Analyse(Bench.Record([slice.VoltageMv], SliceRecording.StepMs), model);

        Assert.Equal(new Parameter(3, "ms", Origin.Given), analysis.Parameters["excitatory.decay"]);
        Assert.Equal(new Parameter(0.2, "", Origin.Given), analysis.Parameters["excitatory.amplitude_cv"]);
        Assert.Equal(Experiment.Cell, analysis.Neuron.Membrane);
        Assert.Contains(analysis.Diagnostics, each => each.Code == "baseline_off_rest");
        Assert.Equal(1, analysis.Parameters["excitatory.rate"].Value / slice.RateHz(), 0.1);
    }

    private static IReadOnlyList<Psp> Psps(Analysis analysis) => analysis.Find<EventsResult>()!.Events?.Psps ?? [];

    /// <summary>One to one, within 2.5 ms.</summary>
    private static List<(Psp Found, double PeakMv)> Matched(Analysis analysis, SliceRecording slice) =>
    [
        .. Psps(analysis)
            .Select(psp => (Found: psp, True: slice.Events.MinBy(each => Math.Abs(each.TimeMs - psp.TimeMs))))
            .Where(pair => Math.Abs(pair.Found.TimeMs - pair.True.TimeMs) < 2.5)
            .DistinctBy(pair => pair.True)
            .Select(pair => (pair.Found, pair.True.PeakMv)),
    ];
}
