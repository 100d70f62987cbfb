using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Theory.Exact;

namespace RecordingPipeline.Analytics.Theory.Passage;

/// <summary>
/// Integrates the hazard of a first crossing over cells of its own, so that the times asked for do not affect the result. Two
/// rougher densities go along with the fourth-order series, and how far they stray from it is the measure of doubt.
/// </summary>
internal sealed class PassageSolver
{
    // The cumulants need only be well within the error of the series.
    private const double Tolerance = 4e-3;

    // Within a cell: the change of the distance and of the drift, in SDs, and the share of the time for which V stays smooth.
    private const double LargestChange = 0.2;
    private const double LargestTurn = 0.25;

    // Beyond this many SDs from the threshold nothing crosses, and beyond this drift the slope has one sign.
    private const double FarDistance = 6;
    private const double FarDrift = 3;

    // Once so few trials are left, the error of the hazard no longer shows.
    private const double NoneLeft = 1e-4;

    private readonly NeuronModel model;
    private readonly SlopeCumulants cumulants;
    private readonly double levelMv;
    private readonly Clustering clustering;

    // By each density of Opinions: the probability of not having crossed by the start of the cell, and the hazard within it.
    private readonly double[] survivals;
    private readonly double[] hazardsPerMs;
    private double cellStartMs;
    private double cellEndMs;
    private RiceSeries atCellEnd;

    private PassageSolver(NeuronModel model, Trajectory run, double levelMv, double startMs, InitialState start)
    {
        (this.model, cumulants, this.levelMv, cellStartMs, cellEndMs) = (model, run.Slopes!, levelMv, startMs, startMs);
        atCellEnd = SeriesAt(startMs);
        survivals = Array.ConvertAll(Opinions(atCellEnd), opinion => opinion.Below);
        hazardsPerMs = new double[survivals.Length];
        clustering = new Clustering(
            new LinearFluctuations(model, run.Resolution.Kernels, startMs, start, atCellEnd), startMs, survivals[0]);
    }

    public static FirstPassage Predict(
        NeuronModel model, TimeGrid times, double thresholdMv, InitialState start, CancellationToken cancellation)
    {
        (FirstPassage passage, SeriesDoubt doubt) = Unjudged(model, times, thresholdMv, start, isChecked: true, cancellation);
        return doubt.Judge(passage);
    }

    /// <summary>Every value, trusted or not.</summary>
    /// <param name="isChecked">False saves the exact solver its finer run.</param>
    public static (FirstPassage Passage, SeriesDoubt Doubt) Unjudged(
        NeuronModel model, TimeGrid times, double thresholdMv, InitialState start, bool isChecked, CancellationToken cancellation)
    {
        (var passage, var doubt) = (new FirstPassage(times), new SeriesDoubt(times.Count));
        double[] pullsMv = PullsMv(model, times);
        if (thresholdMv > pullsMv.Max() || thresholdMv <= pullsMv.Min())
        {
            Array.Fill(passage.Probability, thresholdMv > pullsMv.Max() ? 0 : 1);
            return (passage, doubt);
        }

        var options = new PredictionOptions
        {
            Order = SlopeCumulants.Order,
            Start = start,
            Tolerance = Tolerance,
            EstimateError = isChecked,
            SlopeLevelMv = thresholdMv,
        };
        TimeGrid ends = times.Count > 1 ? new(times.StartMs, times.EndMs - times.StartMs, 2) : times;
        (Trajectory run, _) = ExactSolver.Converge(
            model, ends, options, (coarser, finer) => coarser.Slopes!.DifferenceFrom(finer.Slopes!), cancellation);
        var solver = new PassageSolver(model, run, thresholdMv - model.Membrane.RestingPotentialMv, times.StartMs, start);
        for (int index = 0; index < times.Count; index++)
        {
            while (solver.cellEndMs < times[index])
            {
                cancellation.ThrowIfCancellationRequested();
                solver.NextCell(times.EndMs);
            }

            solver.Write(passage, doubt, index);
        }

        return (passage, doubt);
    }

    /// <summary>V is always pulled towards a mean of these potentials, and so stays between the lowest and the highest.</summary>
    private static double[] PullsMv(NeuronModel model, TimeGrid times)
    {
        ((_, double restMv, double leakNs), (double lowPa, double highPa)) =
            (model.Membrane, model.CurrentPa.Range(times.StartMs, times.EndMs));
        IEnumerable<double> reversalsMv = model.Synapses.Select(synapse => synapse.ReversalPotentialMv);
        return [restMv, restMv + lowPa / leakNs, restMv + highPa / leakNs, .. reversalsMv];
    }

    /// <summary>The series of orders 4 and 3, and the first with a gamma law's share above the threshold.</summary>
    private static Crossings[] Opinions(RiceSeries series)
    {
        static Crossings InRange(Crossings raw) => new(Math.Max(0, raw.RatePerMs), Math.Clamp(raw.Below, 0, 1));
        static double Height(double below) => Gaussian.Density(Clustering.Score(below));
        Crossings fourth = InRange(series.Sum(4).Upward);
        double below = series.BelowIfGamma();
        double furtherPerMs = (Height(below) - Height(fourth.Below)) * series.SpeedPerMs * Gaussian.PositivePart(series.Drift);
        return [fourth, InRange(series.Sum(3).Upward), InRange(new(fourth.RatePerMs + furtherPerMs, below))];
    }

    private static bool IsGradual(RiceSeries from, RiceSeries to, double widthMs)
    {
        static double Change(double first, double second, double far) =>
            Math.Abs(Math.Clamp(first, -far, far) - Math.Clamp(second, -far, far));
        return Change(from.Distance, to.Distance, FarDistance) <= LargestChange
            && (Math.Abs(to.Distance) >= FarDistance
                || (widthMs * to.SpeedPerMs <= LargestTurn && Change(from.Drift, to.Drift, FarDrift) <= LargestChange));
    }

    private RiceSeries SeriesAt(double timeMs) => new(
        cumulants.At(timeMs), levelMv, model.CurrentPa.At(timeMs) / model.Membrane.LeakConductanceNs,
        model.Membrane.TimeConstantMs);

    private double Survival(int opinion, double timeMs) =>
        survivals[opinion] * Math.Exp(-hazardsPerMs[opinion] * (timeMs - cellStartMs));

    private void NextCell(double lastMs)
    {
        // Whoever is above the threshold has reached it. That also covers a crossing too sudden for any rate.
        foreach ((int opinion, Crossings crossings) in Opinions(atCellEnd).Index())
        {
            survivals[opinion] = Math.Min(Survival(opinion, cellEndMs), crossings.Below);
        }

        RiceSeries atStart = atCellEnd;
        double solverMs = Math.Max(cumulants.StepMsAt(cellEndMs), 1e-3 * model.Synapses.Min(synapse => synapse.Kernel.DecayMs));
        double widthMs = Math.Min(8 * solverMs, cellEndMs > cellStartMs ? 1.5 * (cellEndMs - cellStartMs) : solverMs);
        for (cellStartMs = cellEndMs; ; widthMs /= 2)
        {
            cellEndMs = Math.Min(lastMs, cellStartMs + widthMs);
            atCellEnd = SeriesAt(cellEndMs);
            if (widthMs < 2e-3 * solverMs || IsGradual(atStart, atCellEnd, widthMs))
            {
                break;
            }
        }

        double middleMs = (cellStartMs + cellEndMs) / 2;
        RiceSeries middle = SeriesAt(middleMs);
        Crossings[] opinions = Opinions(middle);
        double factor = survivals[0] < NoneLeft
            ? 1
            : clustering.Factor(middleMs, cellEndMs - cellStartMs, middle, opinions[0], middle.Sum(4).NetPerMs);
        foreach ((int opinion, Crossings crossings) in opinions.Index())
        {
            hazardsPerMs[opinion] = factor * crossings.RatePerMs / Math.Max(crossings.Below, 1e-12);
        }
    }

    private void Write(FirstPassage passage, SeriesDoubt doubt, int index)
    {
        double timeMs = passage.Times[index];
        Crossings[] opinions = Opinions(SeriesAt(timeMs));
        passage.CrossingRateHz[index] = 1000 * opinions[0].RatePerMs;
        passage.Probability[index] = 1 - Survival(0, timeMs);
        doubt.OfProbability[index] = Math.Max(
            Math.Abs(Survival(1, timeMs) - Survival(0, timeMs)), Math.Abs(Survival(2, timeMs) - Survival(0, timeMs)));
        doubt.OfRateHz[index] = 1000 * Math.Max(
            Math.Abs(opinions[1].RatePerMs - opinions[0].RatePerMs), Math.Abs(opinions[2].RatePerMs - opinions[0].RatePerMs));
    }
}
