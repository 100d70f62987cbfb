using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Fitting.Whittle;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Tests.Fitting;

public class WhittleFitTests
{
    private const FreeParameter Size = FreeParameter.QuantalConductance;

    private static readonly int SizeIndex = SpectrumModel.SizeIndex(0);
    private static readonly int DecayIndex = SpectrumModel.DecayIndex(0);

    [Fact]
    public void The_measured_spectrum_is_that_of_campbells_theorem()
    {
        var cell = new SimulatedCell { Trials = 60 };
        SpectrumModel model = SimulatedCell.Fit(cell.Record(1), cell.Truth).Measured.Model;

        // Rate x (area of an event over the leak)^2 x |K|^2, for an alpha kernel.
        static double Campbell(double omega) => 0.5 * Math.Pow(4 * 2.5 / 10, 2) / Math.Pow(1 + Math.Pow(omega * 2.5, 2), 2);
        Assert.All([(0.05, 0.2), (0.2, 0.5), (0.5, 1.0)], ((double Low, double High) omegas) =>
        {
            int[] bands = [.. model.Omegas.Index().Where(b => b.Item > omegas.Low && b.Item < omegas.High).Select(b => b.Index)];
            double ordinates = bands.Sum(b => model.OrdinateCounts[b]);
            double ratio = bands.Sum(b => model.OrdinateCounts[b] * model.Measured[b] / Campbell(model.Omegas[b])) / ordinates;
            Assert.Equal(1, ratio, 3 / Math.Sqrt(ordinates));
        });
    }

    [Fact]
    public void The_search_finds_the_minimum_that_a_grid_finds()
    {
        var cell = new SimulatedCell();
        WhittleFit fitted = SimulatedCell.Fit(cell.Record(2), cell.Truth, Size, FreeParameter.Decay).Spectrum;
        SpectrumModel model = fitted.Model;
        double[] At(double logSize, double logDecay) =>
            [.. fitted.Values.Select((value, i) => i == SizeIndex ? logSize : i == DecayIndex ? logDecay : value)];
        double NegativeLogLikelihood(double[] values) =>
            model.Total(values).Select((s, b) => model.OrdinateCounts[b] * (Math.Log(s) + model.Measured[b] / s)).Sum();

        WhittleFit found = WhittleFit.Search(model, [new(SizeIndex, -9, 9), new(DecayIndex, -3, 6)], At(-2, 3));

        double[] offsets = [.. Enumerable.Range(-30, 61).Select(step => 0.004 * step)];
        double[] best = offsets.SelectMany(x => offsets.Select(y => At(Math.Log(4) + x, Math.Log(2.5) + y)))
            .MinBy(NegativeLogLikelihood)!;
        Assert.True(found.Converged);
        Assert.InRange(NegativeLogLikelihood(best) - NegativeLogLikelihood(found.Values), -1e-3, 0.02);
        Assert.Equal(best, found.Values, (a, b) => a == b || Math.Abs(a - b) < 0.01);
    }

    [Fact]
    public void A_bound_that_excludes_the_truth_holds_the_fit_and_is_reported()
    {
        var cell = new SimulatedCell();
        WhittleFit free = SimulatedCell.Fit(cell.Record(3), cell.Truth, Size).Spectrum;
        var bounded = new Unknown(SizeIndex, Low: Math.Log(6), High: Math.Log(60));

        WhittleFit held = WhittleFit.Search(free.Model, [bounded], free.Values);

        Assert.Equal(Math.Log(6), held.Values[SizeIndex]);
        Assert.True(held.IsAtBound(bounded));
        Assert.DoesNotContain(free.Unknowns, free.IsAtBound);
    }

    [Fact]
    public void Size_and_decay_are_found_from_afar_and_their_stated_errors_match_their_scatter()
    {
        var cell = new SimulatedCell();
        Synapse wrong = SimulatedCell.Excitatory with { QuantalConductanceNs = 0.5, Kernel = Kernel.Alpha(8) };
        NeuronFit Fit(int seed) => SimulatedCell.Fit(cell.Record(seed), cell.With(wrong).Truth, Size, FreeParameter.Decay);

        NeuronFit[] fits = [.. Enumerable.Range(1, 100).Select(Fit)];

        Assert.All([(SizeIndex, 4.0), (DecayIndex, 2.5)], ((int Index, double Truth) parameter) =>
        {
            double[] errors = Array.ConvertAll(fits, fit => fit.Spectrum.Values[parameter.Index] - Math.Log(parameter.Truth));
            double[] halfWidths = Array.ConvertAll(fits, fit => fit.Errors.HalfWidth(parameter.Index));

            // In sweeps this short the decay comes out 1% low. Half a standard error is what an interval can bear.
            Assert.InRange(errors.Mean() / errors.StandardDeviation(), -0.5, 0.5);
            Assert.InRange(halfWidths.Mean() / Tails.Normal95 / errors.StandardDeviation(), 0.85, 1.3);
            Assert.InRange(errors.Where((error, i) => Math.Abs(error) <= halfWidths[i]).Count(), 90, 100);
        });
    }

    [Fact]
    public void The_sandwich_widens_the_interval_when_trials_differ_in_event_size()
    {
        var cell = new SimulatedCell();
        SimulatedCell Sized(double quantalNs) => cell.With(
            SimulatedCell.Excitatory with { QuantalConductanceNs = quantalNs, RateHz = Waveform.Constant(2000 / quantalNs) });
        var (small, large) = (Sized(2).Record(1).Conditions[0], Sized(6).Record(2).Conditions[0]);
        var mixed = new Ensemble(cell.Samples, [small with { Trials = [.. small.Trials, .. large.Trials] }]);

        double halfWidth = SimulatedCell.Fit(mixed, cell.Truth, Size).Errors.HalfWidth(SizeIndex);

        // Twenty trials that lie 50% to either side of their mean.
        Assert.InRange(halfWidth / (Tails.Student95(19) * 0.5 / Math.Sqrt(19)), 0.75, 1.25);
    }

    [Theory]
    [InlineData(50)]
    [InlineData(60)]
    public void A_mains_line_is_found_and_nothing_else(int mainsHz)
    {
        var random = new Random(1);
        double[] density = [.. Enumerable.Range(0, 800).Select(_ => MathNet.Numerics.Distributions.Gamma.Sample(random, 20, 20))];
        Assert.Empty(MainsLines.Find(density, periodograms: 20, ordinateHz: 1));

        density[3 * mainsHz] += 10;

        SortedDictionary<int, double> lines = MainsLines.Find(density, periodograms: 20, ordinateHz: 1);
        Assert.Equal(10, lines[3 * mainsHz], 0.7);
        Assert.All(lines.Keys, ordinate => Assert.InRange(ordinate - 3 * mainsHz, -10, 10));
    }
}
