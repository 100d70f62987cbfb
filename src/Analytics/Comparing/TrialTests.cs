using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Fitting.Spectra;
using RecordingPipeline.Analytics.Fitting.ThirdCumulant;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Comparing;

/// <summary>Tests on the input that was recovered from each trial. None depends on how well the rate was estimated.</summary>
internal static class TrialTests
{
    private const int FewestSpans = 8;
    private const int WantedSpans = 10;

    // Baselines of real trials differ by about a millivolt. A much wider spread is more likely a change of input.
    private const double WidestOffsetsMv = 1.5;

    /// <summary>
    /// Whether the third cumulant suits the model's spread in event size.
    /// If the fit used it, all that is left to test is that it is no less than equal events give.
    /// </summary>
    public static TestOutcome? EventSizes(NeuronFit fit)
    {
        if (fit.Skew is not { } skew)
        {
            return null;
        }

        // The error grows with the ratio itself, so midway between the two is the fairest place to take it.
        double expected = fit.UsedSkew ? Math.Max(skew.Ratio, 1) : EventSkew.RatioFor(fit.Neuron.Synapses[0].Sizes);
        double departure = (skew.Ratio - expected) / skew.RatioError * Math.Sqrt(Math.Clamp(skew.Ratio / expected, 0.5, 2));
        double pValue = Tails.TwoSidedStudent(departure, skew.DegreesOfFreedom);
        return new TestOutcome(TestKind.EventSizes, pValue, departure, skew.Ratio, expected);
    }

    /// <summary>
    /// Whether some trials fluctuate more than others throughout. Under the model, trials could be exchanged within each span and
    /// spans are independent, so a trial's amplitude in one span says nothing of that in another (as in Friedman's test).
    /// </summary>
    public static TestOutcome? Gain(NeuronFit fit) =>
        TestOutcome.Worst(fit.Pulses.Powers.Select((powers, condition) => GainAt(powers, ForcesWithOffsets(fit, condition))));

    /// <summary>
    /// Whether the same conductances explain every current, by Welch's test of the lack of fit. One synapse type needs two
    /// currents for it, and two need three. The measure is the largest misfit, as a current in pA.
    /// </summary>
    public static TestOutcome? Linearity(NeuronFit fit)
    {
        IReadOnlyList<BandSpectrum> spectra = fit.Measured.Model.Spectra;
        double[][] levels = [.. spectra.Select(spectrum => spectrum.Source.Levels.Where(double.IsFinite).ToArray())];
        int terms = fit.Neuron.Synapses.Count;
        int freedom = levels.Length - terms;
        if (freedom < 1 || levels.Any(trials => !(trials.Variance() > 0)))
        {
            return null;
        }

        double[] currents = [.. fit.Data.Traces.Conditions.Select(trials => trials[0].CurrentPa.Average(value => (double)value))];
        double[] errors = Array.ConvertAll(levels, trials => Math.Sqrt(trials.Variance() / trials.Length));
        double Term(int c, int power) => Math.Pow(currents[c], power) / errors[c];
        Matrix<double> basis = Matrix<double>.Build.Dense(levels.Length, terms, Term).QR().Q;
        Vector<double> means = Vector<double>.Build.Dense(levels.Length, c => levels[c].Mean() / errors[c]);
        Vector<double> misfits = means - basis * basis.TransposeThisAndMultiply(means);

        double doubt = levels.Select((trials, c) => Math.Pow(1 - basis.Row(c) * basis.Row(c), 2) / (trials.Length - 1)).Sum();
        double pValue = WelchPValue(misfits * misfits, freedom, doubt);
        int worst = misfits.AbsoluteMaximumIndex();
        double paPerLevel = fit.Neuron.Membrane.LeakConductanceNs * Curve.MeanOfPresent(spectra[worst].Source.DrivingForcesMv);
        double misfitPa = misfits[worst] * errors[worst] * paPerLevel;
        return new TestOutcome(TestKind.Linearity, pValue, misfits[worst], misfitPa, Predicted: 0) { Condition = worst };
    }

    /// <summary>An F test of squared misfits whose variances were estimated; the doubt says how poorly.</summary>
    private static double WelchPValue(double sumOfSquares, int freedom, double doubt)
    {
        double scale = freedom * (freedom + 2.0);
        double statistic = sumOfSquares / (1 + 2 * (freedom - 1) * doubt / scale);
        double errorFreedom = scale / (3 * doubt);
        return SpecialFunctions.BetaRegularized(errorFreedom / 2, freedom / 2.0, errorFreedom / (errorFreedom + statistic));
    }

    private static TestOutcome? GainAt(double[][] powers, double[] forces)
    {
        int joined = Math.Max(powers[0].Length / WantedSpans, 1);
        double[] Amplitudes(double[] trial, int i) =>
            [.. trial.Chunk(joined).Select(span => Math.Sqrt(Curve.MeanOfPresent(span)) * forces[i])];
        if (Agreement([.. powers.Select(Amplitudes)]) is not { } agreement)
        {
            return null;
        }

        // The agreement is skewed as a chi-square over the trials is.
        double[] totals = [.. powers.Select(trial => Curve.MeanOfPresent(trial)).Where(double.IsFinite)];
        double freedom = totals.Length - 1;
        double statistic = Math.Max(freedom + agreement * Math.Sqrt(2 * freedom), 0);
        double departure = Math.Max(Tails.ScoreOfRatio(statistic / freedom, 2 / freedom), 0);
        double beyondChance = Math.Sqrt(Math.Max(1 - freedom / statistic, 0));
        double gainSpread = beyondChance * totals.StandardDeviation() / totals.Mean();
        return new TestOutcome(TestKind.TrialGain, Tails.ChiSquare(statistic, freedom), departure, gainSpread, Predicted: 0);
    }

    /// <summary>
    /// How far the trials' scores in different spans agree, in standard errors. Neighbouring spans share the events at their
    /// border, so they are not paired. Null if too few spans vary.
    /// </summary>
    private static double? Agreement(double[][] amplitudes)
    {
        double[] Column(int s) => [.. amplitudes.Select(trial => trial[s]).Where(double.IsFinite)];
        double[][] columns = [.. Enumerable.Range(0, amplitudes[0].Length).Select(Column)];
        double[] spreads = Array.ConvertAll(columns, column => column.Length < 3 ? 0 : column.PopulationStandardDeviation());
        if (spreads.Count(spread => spread > 0) < FewestSpans)
        {
            return null;
        }

        // Spans in which nothing happens must not count as much as the others.
        double[] scales = Array.ConvertAll(spreads, spread => Math.Max(spread, spreads.Average() / 2));
        double[] means = Array.ConvertAll(columns, column => column.Mean());
        double products = 0;
        double variance = 0;
        foreach (double[] trial in amplitudes)
        {
            int[] present = [.. Enumerable.Range(0, trial.Length).Where(s => spreads[s] > 0 && double.IsFinite(trial[s]))];
            foreach (var (s, later) in present.SelectMany(s => present.Where(later => later > s + 1).Select(later => (s, later))))
            {
                double scale = scales[s] * scales[later];
                products += (trial[s] - means[s]) * (trial[later] - means[later]) / scale;
                variance += Math.Pow(spreads[s] * spreads[later] / scale, 2);
            }
        }

        return variance > 0 ? products / Math.Sqrt(variance * amplitudes.Length / (amplitudes.Length - 1)) : null;
    }

    /// <summary>
    /// A baseline offset rescales a trial's inverted conductance by changing its apparent driving force. These are the forces
    /// with that part of each trial's difference from the others which offsets may explain, so multiplying by them undoes it.
    /// </summary>
    private static double[] ForcesWithOffsets(NeuronFit fit, int condition)
    {
        Fluctuations source = fit.Measured.Model.Spectra[condition].Source;
        double[] forces = source.DrivingForcesMv;
        double mean = Curve.MeanOfPresent(forces);
        double spreadMv = forces.Where(double.IsFinite).StandardDeviation();
        Model.Synapse synapse = fit.Neuron.Synapses[0];
        double events = fit.Measured.EventCount(synapse, 0) / fit.Data.Traces.Conditions.Sum(trials => trials.Length);
        double cvSquared = synapse.AmplitudeCv * synapse.AmplitudeCv;
        double counting = Math.Pow(fit.Measured.MeanQ[0], 2) * (1 + cvSquared) / Math.Max(events, 1);
        double beyondCounting = 1 - counting / source.Levels.Where(double.IsFinite).Variance();
        double share = spreadMv > 0 ? Math.Clamp(beyondCounting, 0, WidestOffsetsMv / spreadMv) : 0;
        return Array.ConvertAll(forces, force => Math.Abs(double.Lerp(mean, force, share)));
    }
}
