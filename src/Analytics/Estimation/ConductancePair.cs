using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Estimation;

/// <summary>
/// Separates two synapse types. At each time the mean synaptic drive is a straight line in V, on which repeats at different
/// currents give points: tau dV/dt - (E_l + I/g_l - V) = Q_1 (E_1 - V) + Q_2 (E_2 - V).
/// </summary>
internal static class ConductancePair
{
    /// <summary>Where the mean potentials of the currents spread by less than this SD, the line's slope is noise.</summary>
    private const double LeastSpreadMv = 0.5;

    private const double SurroundingsMs = 100;
    private const double MostSelfShunting = 0.5;

    public static ConductanceEstimate[] Recover(
        Ensemble ensemble, NeuronModel model, int stride, CancellationToken cancellation, Impedance? soma = null)
    {
        SingleConductance.RequireLength(ensemble.Samples);
        int spacing = ConductanceEstimate.BinSpacing(ensemble, model);
        TimeGrid knots = ConductanceEstimate.Knots(ensemble.Samples, spacing);
        int foldCount = Math.Min(ConductanceEstimate.MostFolds, ensemble.Conditions.Min(condition => condition.Trials.Count));
        DrivePoint[] BinFolds(Condition condition) => Enumerable.Range(0, foldCount)
            .Select(
                fold => DrivePoint.Bin(ensemble.Samples, condition, model.Membrane, soma, fold, foldCount, spacing, cancellation))
            .ToArray();

        DrivePoint[][] parts = [.. ensemble.Conditions.Select(BinFolds)];
        DrivePoint[] whole = [.. parts.Select(folds => folds.Aggregate((sum, fold) => sum.Plus(fold, 1)))];
        double[][] all = Solve(whole, model);
        if (all[0].Count(double.IsFinite) < knots.Count / 2)
        {
            throw new AnalysisException(
                "The injected currents hold the cell at nearly the same potential, so the two synapse types cannot be separated.",
                "Record repeats at currents that move Vm by 10 mV or more, or keep one synapse type in the model.");
        }

        double[][] SolveWithout(int fold) => Solve([.. whole.Select((point, c) => point.Plus(parts[c][fold], -1))], model);
        double[][][] without = foldCount < 2 ? [] : [.. Enumerable.Range(0, foldCount).Select(SolveWithout)];
        double totalQ = all.Sum(conductance => Curve.MeanOfPresent(conductance));
        var grid = new TimeGrid(knots.StartMs, ensemble.Samples.StepMs * stride, (ensemble.Samples.Count - 1) / stride + 1);
        var estimates = new ConductanceEstimate[model.Synapses.Count];
        for (int j = 0; j < estimates.Length; j++)
        {
            double scale = model.Membrane.LeakConductanceNs / (1 - SelfShunting(model.Synapses[j], model.Membrane, totalQ));
            estimates[j] = Assemble(knots, grid, all[j], Array.ConvertAll(without, solved => solved[j]), scale);
        }

        return estimates;
    }

    /// <summary>
    /// The share of its driving force that an event loses by moving Vm toward its own reversal potential: the covariance of Q and
    /// V, to first order in the event size. A line through the means would underestimate the conductance by this share.
    /// </summary>
    public static double SelfShunting(Synapse synapse, Membrane membrane, double totalQ)
    {
        const int Points = 64;
        Kernel kernel = synapse.Kernel;
        double effectiveMs = membrane.TimeConstantMs / (1 + Math.Max(totalQ, 0));

        // The integral of |K|^2 / (1 + (w tau)^2) over w, with w tau = tan(angle).
        IEnumerable<double> angles = Enumerable.Range(0, Points).Select(i => (i + 0.5) * Math.PI / (2 * Points));
        double overlap = angles.Average(angle => RealFft.Power(kernel.Transfer(Math.Tan(angle) / effectiveMs))) / 2;
        double size = synapse.QuantalConductanceNs / membrane.LeakConductanceNs * (1 + synapse.AmplitudeCv * synapse.AmplitudeCv);
        double firstOrder = size * kernel.DecayMs / membrane.TimeConstantMs * overlap;
        return Math.Min(firstOrder / (1 + firstOrder), MostSelfShunting);
    }

    /// <summary>The folds are jackknife pseudo-values, since a line through one fold alone would be too unsteady.</summary>
    private static ConductanceEstimate Assemble(TimeGrid knots, TimeGrid grid, double[] all, double[][] without, double scale)
    {
        int count = Math.Max(without.Length, 1);
        WeightedSeries Series(Func<int, double> valueAt)
        {
            var series = WeightedSeries.Empty(knots);
            for (int i = 0; i < all.Length; i++)
            {
                double value = double.IsNaN(valueAt(i)) ? all[i] : valueAt(i);
                if (!double.IsNaN(value))
                {
                    series.Sums[i] = scale * value;
                    series.Weights[i] = 1;
                }
            }

            return series;
        }

        WeightedSeries[] folds = [.. without.Select(rest => Series(i => count * all[i] - (count - 1) * rest[i]))];

        // Dividing by a noisy spread of potentials biases the slope upward, which the mean of the pseudo-values undoes.
        WeightedSeries total = folds.Length > 0 ? folds.Aggregate((sum, fold) => sum.Plus(fold)) : Series(i => all[i]);
        return new ConductanceEstimate(total, folds, new Curve(knots, total.Means()).LinearOn(grid));
    }

    /// <summary>
    /// The current is the instrument of the regression: unlike the mean Vm, it is independent of the conductances' scatter. Where
    /// chance brings the currents' potentials together, the slope leans on its surroundings instead of blowing up.
    /// </summary>
    private static double[][] Solve(DrivePoint[] points, NeuronModel model)
    {
        TimeGrid knots = points[0].Drive.Times;
        var drives = new double[knots.Count];
        var voltages = new double[knots.Count];
        var rises = new double[knots.Count];
        var runs = new double[knots.Count];
        for (int i = 0; i < knots.Count; i++)
        {
            (drives[i], voltages[i], rises[i], runs[i]) = Regress(points, i);
        }

        double[] Around(double[] values) => new Curve(knots, Curve.BridgeGaps([.. values])).MovingAverage(SurroundingsMs).Values;
        double[] usualRises = Around(rises);
        double[] usualRuns = Around(runs);
        double firstMv = model.Synapses[0].ReversalPotentialMv;
        double secondMv = model.Synapses[1].ReversalPotentialMv;
        double[][] solved = [new double[knots.Count], new double[knots.Count]];
        for (int i = 0; i < knots.Count; i++)
        {
            double usualSlope = usualRuns[i] > LeastSpreadMv ? usualRises[i] / usualRuns[i] : double.NaN;
            double totalQ = -usualSlope - (rises[i] - usualSlope * runs[i]) / Math.Max(runs[i], usualRuns[i] / 2);
            solved[0][i] = (drives[i] - totalQ * (secondMv - voltages[i])) / (firstMv - secondMv);
            solved[1][i] = totalQ - solved[0][i];
        }

        return solved;
    }

    /// <summary>The mean drive and Vm at a knot, and their changes per SD of current: NaN if only one current has data.</summary>
    private static (double Drive, double Voltage, double Rise, double Run) Regress(DrivePoint[] points, int i)
    {
        double weight = 0;
        double drive = 0;
        double voltage = 0;
        double current = 0;
        double currentDrive = 0;
        double currentVoltage = 0;
        double currentSquare = 0;
        foreach (DrivePoint point in points)
        {
            weight += point.Drive.Weights[i];
            drive += point.Drive.Sums[i];
            voltage += point.Voltage.Sums[i];
            current += point.CurrentPa * point.Drive.Weights[i];
            currentDrive += point.CurrentPa * point.Drive.Sums[i];
            currentVoltage += point.CurrentPa * point.Voltage.Sums[i];
            currentSquare += point.CurrentPa * point.CurrentPa * point.Drive.Weights[i];
        }

        double variance = currentSquare - current * current / weight;
        bool currentsDiffer = weight > WeightedSeries.LeastWeight && variance > 1e-9 * currentSquare + 1e-6;
        double scale = currentsDiffer ? Math.Sqrt(variance * weight) : double.NaN;
        double rise = (currentDrive - current * drive / weight) / scale;
        double run = (currentVoltage - current * voltage / weight) / scale;
        return (drive / weight, voltage / weight, rise, run);
    }
}
