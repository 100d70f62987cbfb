using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Passive;

/// <summary>A value with half the width of its 95% interval, which is NaN if there is none.</summary>
internal readonly record struct Measured(double Value, double Margin)
{
    public double RelativeMargin => Margin / Math.Abs(Value);

    public Measured Scaled(double factor) => new(factor * Value, factor * Margin);

    /// <summary>Adds an independent error.</summary>
    public Measured Widened(double margin) => this with { Margin = double.IsNaN(Margin) ? margin : double.Hypot(Margin, margin) };
}

/// <summary>
/// An instant jump and a sum of exponentials, fitted to a probe by generalised least squares. The noise spectrum is taken from
/// the scatter between responses and from the residuals, so synaptic events, wander and misfit all widen the intervals.
/// </summary>
/// <param name="Impedance">Of the cell.</param>
/// <param name="InputResistanceMOhm">At steady state, without the bridge error.</param>
/// <param name="TimeConstantMs">Of the membrane.</param>
/// <param name="BridgeErrorMOhm">The jump. Negative if the bridge is overbalanced.</param>
internal sealed record ImpedanceFit(
    Impedance Impedance, Measured InputResistanceMOhm, Measured TimeConstantMs, Measured BridgeErrorMOhm)
{
    /// <summary>The fall of chi-square that earns a further term. Noise alone gives it about once in 100 fits.</summary>
    private const double TermPenalty = 10;

    /// <summary>Akaike's price of a term's two parameters, which weighs the sums that were not chosen.</summary>
    private const double AkaikePenalty = 4;

    /// <summary>The fewest squares behind a band of the noise spectrum, and so the degrees of freedom of an interval.</summary>
    private const int SquaresPerBand = 16;

    /// <summary>
    /// A filter's delay lowers the jump and unresolved charging raises it, each by about this much of the slope.
    /// </summary>
    private const double UnresolvedMs = 0.1;

    private const int MostFasterTerms = 2;
    private const int Rounds = 3;

    /// <summary>What the amplifier sees: the jump is a first term with no time constant.</summary>
    public Impedance WithElectrode => new([new ImpedanceTerm(BridgeErrorMOhm.Value, 0), .. Impedance.Terms]);

    /// <summary>Null if no sum of exponentials charges as a cell does.</summary>
    /// <param name="probe">The mean response.</param>
    /// <param name="slowestMs">The slowest time constant that the stimulus lasts long enough to show.</param>
    public static ImpedanceFit? Of(Probe probe, double slowestMs)
    {
        var basis = new ChargingBasis(probe, FastestMs(probe), slowestMs);
        double[] noise = [.. Enumerable.Repeat(1.0, probe.BinCount)];
        for (int round = 1; ; round++)
        {
            WhitenedBasis whitened = basis.Whiten(noise);
            var search = new ExponentialSearch(basis, whitened);

            // The first round has no noise level to choose by, and only needs residuals with little of the response in them.
            ExponentialSum[] sums =
            [
                .. Enumerable.Range(0, round == Rounds ? MostFasterTerms + 1 : MostFasterTerms)
                    .SelectMany(faster => new[] { search.Best(faster, false), search.Best(faster, true) })
                    .OfType<ExponentialSum>(),
            ];
            if (sums.MinBy(sum => sum.ChiSquare + (round == 1 ? 0 : TermPenalty * sum.Positions.Length)) is not { } best)
            {
                return null;
            }

            if (round == Rounds)
            {
                return Describe(best, sums, basis, whitened);
            }

            noise = NoiseVariances(probe, best, basis, whitened, noise);
        }
    }

    /// <summary>
    /// Anything faster is counted with the jump. An electrode that is compensated for its capacitance charges faster.
    /// </summary>
    public static double FastestMs(Probe probe) => Math.Max(0.3, probe.BinMs);

    /// <summary>By the jump, each resistance, and the logarithm of each time constant per megaohm of its term.</summary>
    private static Blend[] Jacobian(ExponentialSum sum) =>
        [ChargingBasis.Bridge, .. sum.Positions.Select(ChargingBasis.At), .. sum.Positions.Select(ChargingBasis.SlopeAt)];

    /// <summary>Level within bands a third of an octave wide. A residual counts by what the fit has left of it.</summary>
    private static double[] NoiseVariances(
        Probe probe, ExponentialSum sum, ChargingBasis basis, WhitenedBasis whitened, double[] earlier)
    {
        Blend[] jacobian = Jacobian(sum);
        double[][] columns = Array.ConvertAll(jacobian, whitened.Column);
        double[] residuals = whitened.Column(basis.Data);
        foreach ((double[] column, double resistance) in columns.Zip(sum.ResistancesMOhm))
        {
            TensorPrimitives.MultiplyAdd(column, -resistance, residuals, residuals);
        }

        double[] leverages = Leverages(columns, whitened);

        // Noise-free data would otherwise be weighted by their rounding errors.
        double floor = Math.Pow(1e-4 * sum.ResistancesMOhm.Max(), 2);
        var variances = new double[probe.BinCount];
        int narrowest = Math.Max(2, SquaresPerBand / probe.GroupCount);
        for (int first = 1, end; first < variances.Length; first = end)
        {
            end = first + Math.Max(narrowest, first / 4);
            end = end + narrowest > variances.Length ? variances.Length : end;
            IEnumerable<int> band = Enumerable.Range(first, end - first);
            double misfit = band.Sum(k => residuals[k] * residuals[k] * earlier[k]);
            double freedom = band.Sum(k => Math.Max(1 - leverages[k], 0));
            double pooled = (misfit + band.Sum(k => probe.Scatter[k])) / (freedom + (probe.GroupCount - 1) * (end - first));
            variances.AsSpan(first..end).Fill(Math.Max(floor, Math.Max(pooled, misfit / (end - first))));
        }

        variances[0] = variances[1];
        return variances;
    }

    private static double[] Leverages(double[][] columns, WhitenedBasis whitened)
    {
        List<double[]> orthonormal = [];
        foreach (double[] column in columns)
        {
            double[] unit = [.. column];
            orthonormal.ForEach(
                other => TensorPrimitives.MultiplyAdd(other, -FixedOrder.Dot<double>(other, unit), unit, unit));
            TensorPrimitives.Divide(unit, FixedOrder.Norm<double>(unit), unit);
            orthonormal.Add(unit);
        }

        var leverages = new double[columns[0].Length];
        foreach (double[] unit in orthonormal.Concat(whitened.Nuisances))
        {
            TensorPrimitives.MultiplyAdd(unit, unit, leverages, leverages);
        }

        return leverages;
    }

    /// <summary>
    /// The intervals add the spread over the sums that fit about as well (Buckland, Burnham and Augustin 1997).
    /// </summary>
    private static ImpedanceFit Describe(ExponentialSum best, ExponentialSum[] sums, ChargingBasis basis, WhitenedBasis whitened)
    {
        // Dendrites charge with ever faster terms, so where one is seen the errors allow for another, too small to show.
        bool mayHideTerm = best.MainIndex > 0 && best.Positions[0] >= ChargingBasis.RungsPerOctave;
        ExponentialSum full = !mayHideTerm ? best : best with
        {
            Positions = [0, .. best.Positions],
            ResistancesMOhm = [best.ResistancesMOhm[0], 0, .. best.ResistancesMOhm[1..]],
        };
        int count = full.Positions.Length;
        int[] free = [.. Enumerable.Range(0, 2 * count + 1).Where(parameter => !mayHideTerm || parameter != count + 1)];
        Blend[] jacobian = Jacobian(full);
        Matrix<double> covariance = Matrix<double>.Build
            .Dense(free.Length, free.Length, (i, j) => whitened.Product(jacobian[free[i]], jacobian[free[j]])).Inverse();
        double[] scores = Array.ConvertAll(sums, sum => sum.ChiSquare + AkaikePenalty * sum.Positions.Length);
        double[] weights = Array.ConvertAll(scores, score => Math.Exp((scores.Min() - score) / 2));
        Impedance ImpedanceOf(ExponentialSum sum) => Split(sum, basis).Cell;
        double Error(Func<ExponentialSum, double> property)
        {
            const double Nudge = 1e-5;
            Vector<double> gradient = Vector<double>.Build.Dense(
                free.Length, index => (property(Moved(full, free[index], Nudge)) - property(full)) / Nudge);
            return Math.Sqrt(gradient * covariance * gradient);
        }

        Measured Measure(Func<ExponentialSum, double> property, double unresolved)
        {
            double spread = sums.Zip(weights, (sum, weight) => weight * Math.Pow(property(sum) - property(best), 2)).Sum();
            double error = double.Hypot(Error(property), Math.Sqrt(spread / weights.Sum()));
            return new Measured(property(best), double.Hypot(Tails.Student95(SquaresPerBand) * error, unresolved));
        }

        IReadOnlyList<ImpedanceTerm> cell = ImpedanceOf(best).Terms;
        var impedance = new Impedance(
        [
            .. cell.Select((term, index) => term with
            {
                ResistanceErrorMOhm = Error(sum => sum.ResistancesMOhm[^(cell.Count - index)]),
                TimeConstantErrorMs = Error(sum => basis.TimeConstantAt(sum.Positions[^(cell.Count - index)])),
            }),
        ]);
        double unresolvedMOhm = UnresolvedMs * impedance.InitialSlopeMOhmPerMs;
        return new ImpedanceFit(
            impedance,
            Measure(sum => ImpedanceOf(sum).InputResistanceMOhm, unresolvedMOhm),
            Measure(sum => ImpedanceOf(sum).TimeConstantMs, 0),
            Measure(sum => Split(sum, basis).ElectrodeMOhm, unresolvedMOhm));
    }

    /// <summary>The electrode has the jump, and a first term that charges too small a capacitance to be the soma's.</summary>
    private static (double ElectrodeMOhm, Impedance Cell) Split(ExponentialSum sum, ChargingBasis basis)
    {
        const double SlowestElectrodeMs = 0.5;
        const double SteepestSoma = 5;
        ImpedanceTerm[] terms =
            [.. sum.ResistancesMOhm[1..].Zip(sum.Positions, (mOhm, at) => new ImpedanceTerm(mOhm, basis.TimeConstantAt(at)))];
        var rest = new Impedance(terms[1..]);
        bool isElectrode = sum.MainIndex > 0 && terms[0].TimeConstantMs < SlowestElectrodeMs && rest.InputResistanceMOhm > 0
            && terms[0].ResistanceMOhm / terms[0].TimeConstantMs > SteepestSoma * rest.InitialSlopeMOhmPerMs;
        return isElectrode ? (sum.ResistancesMOhm[0] + terms[0].ResistanceMOhm, rest) : (sum.ResistancesMOhm[0], new(terms));
    }

    /// <summary>The sum with one parameter of its Jacobian changed.</summary>
    private static ExponentialSum Moved(ExponentialSum sum, int parameter, double change)
    {
        (double[] positions, double[] resistances) = ([.. sum.Positions], [.. sum.ResistancesMOhm]);
        if (parameter < resistances.Length)
        {
            resistances[parameter] += change;
        }
        else
        {
            int term = parameter - resistances.Length;
            positions[term] += change / resistances[1 + term] * ChargingBasis.RungsPerOctave / Math.Log(2);
        }

        return sum with { Positions = positions, ResistancesMOhm = resistances };
    }
}
