using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>One solution of the equations at one level of resolution.</summary>
internal sealed class Trajectory
{
    // Work is counted in vector operations, of about a nanosecond each. A long prediction is allowed more than a short one.
    private const double WorkPerSecond = 1e9;
    private const double WorkPerMs = 2e7;
    private const double MostWork = 1800 * WorkPerSecond;

    // Of the slowest time constant, to reach the stationary state.
    private const int MostSpans = 40;

    private readonly NeuronModel model;
    private readonly PredictionOptions options;
    private readonly StepSchedule schedule;
    private readonly Forcing[] forcings;
    private readonly RungeKutta stepper;
    private readonly CovarianceLanes covariances;
    private readonly double[][] inputs;
    private readonly int divisions;
    private readonly double workPerStep;
    private readonly double allowedWork;
    private readonly CancellationToken cancellation;
    private Vector512<double> lowest = Vector512.Create(double.MaxValue), highest = Vector512.Create(double.MinValue);
    private double work;
    private int written;

    public Trajectory(NeuronModel model, TimeGrid times, PredictionOptions options, int level, CancellationToken cancellation)
    {
        (this.model, this.options, this.cancellation, divisions) = (model, options, cancellation, 1 << level);
        Resolution = new Resolution(model, times, options, level);
        schedule = new StepSchedule(
            model, level == 0 ? Resolution : new Resolution(model, times, options, 0), times.StartMs, options.Start);
        var operators = new DualOperators(model, Resolution);
        Prediction = new Prediction(times, options);
        Equations = new CumulantEquations(operators, Resolution.Order, model.Membrane.TimeConstantMs);
        covariances = new CovarianceLanes(Prediction);
        Slopes = options.SlopeLevelMv is double levelMv
            ? new SlopeCumulants(operators, levelMv - model.Membrane.RestingPotentialMv)
            : null;
        workPerStep = 4 * operators.Work;

        // With a table's many states a level costs six times the last, not three, and a minute would go on levels that fail.
        (double seconds, double growth) = Resolution.HasTable ? (5, 6) : (60, 3);
        double spanMs = times.StepMs * times.Count + (options.Start == InitialState.Stationary ? MostSpans * SlowestMs : 0);
        allowedWork = Math.Min(MostWork, seconds * WorkPerSecond + WorkPerMs * spanMs);

        // The first level is of no use without the finer one that checks it.
        double steps = divisions * schedule.CountSteps(times.StartMs, times.EndMs);
        CheckWork(steps * workPerStep * covariances.Fields * (options.EstimateError && level == 0 ? growth : 1));
        forcings = Forcing.Of(model, Resolution.Kernels, times.StartMs, options.Start);
        stepper = new RungeKutta(Equations, covariances.Fields);
        inputs = [.. Enumerable.Range(0, 3).Select(_ => forcings.Select(forcing => forcing.Before).ToArray())];
    }

    public Resolution Resolution { get; }

    public CumulantEquations Equations { get; }

    public Prediction Prediction { get; }

    /// <summary>Null unless the options name a level.</summary>
    public SlopeCumulants? Slopes { get; }

    /// <summary>The tilted cumulants at the last time.</summary>
    public Field Cumulants => stepper.State[0];

    private Vector512<double> Now => Cumulants.Rows[0];

    private double SlowestMs =>
        Math.Max(model.Membrane.TimeConstantMs, 2 * model.Synapses.Max(synapse => synapse.Kernel.DecayMs));

    /// <summary>False if the solution blew up.</summary>
    public bool Run()
    {
        if (options.Start == InitialState.Stationary && !Settle())
        {
            return false;
        }

        TimeGrid times = Prediction.Times;
        (lowest, highest) = (Now, Now);
        WriteNow();
        Slopes?.Start(times.StartMs, Cumulants);
        double timeMs = times.StartMs;
        IEnumerable<double> referencesMs = Prediction.Autocovariances.Select(curve => curve.ReferenceMs);
        foreach (double endMs in schedule.Ends(timeMs, times.EndMs, referencesMs))
        {
            double fromMs = timeMs;
            covariances.Begin(stepper.State, timeMs + 1e-5 * (endMs - timeMs));
            for (int division = 1; division <= divisions; division++)
            {
                double toMs = division == divisions ? endMs : fromMs + (endMs - fromMs) * division / divisions;
                Advance(timeMs, toMs);
                timeMs = toMs;
            }

            if (!double.IsFinite(Vector512.Sum(Now)))
            {
                return false;
            }
        }

        covariances.Begin(stepper.State, double.PositiveInfinity);
        while (written < times.Count)
        {
            WriteNow();
        }

        return Resolution.Order < 2 || lowest[2] >= -0.2 * highest[2] - 1e-20;
    }

    /// <summary>What an error in a cumulant is measured against: its peak, or for the mean its range.</summary>
    public double Scale(int order)
    {
        double peak = Math.Max(highest[order], -lowest[order]), variance = Math.Max(0, highest[2]);
        if (order == 1)
        {
            return Math.Max(highest[1] - lowest[1], Math.Max(Math.Sqrt(variance), 0.1 * peak));
        }

        // A higher cumulant can happen to be near zero throughout. It is then held against the size that events would give it.
        double eventMv = Math.Min(Math.Sqrt(variance), 10 * model.Synapses.Max(synapse => Resolution.EventSize(model, synapse)));
        return Math.Max(peak, 0.01 * variance * Math.Pow(eventMv, order - 2));
    }

    private void CheckWork(double operations)
    {
        if (!(operations <= allowedWork))
        {
            double seconds = operations / WorkPerSecond;
            (double time, string unit) = seconds < 120 ? (seconds, "seconds") : (seconds / 60, "minutes");
            throw Resolution.TooCostly(FormattableString.Invariant($"it would take {time:N0} {unit} or more"));
        }
    }

    /// <summary>Runs on the first inputs until a span of the slowest time constant changes nothing that matters.</summary>
    private bool Settle()
    {
        double steps = Math.Ceiling(SlowestMs * divisions / schedule.SettlingStepMs);
        double allowed = options.SettlesFully ? 1e-14 : 0.05 * Resolution.Tolerance / (divisions * divisions);
        CheckWork(10 * steps * workPerStep);
        for (int span = 0; span < MostSpans; span++)
        {
            Vector512<double> before = Now;
            for (int step = 0; step < steps; step++)
            {
                Step(SlowestMs / steps, 1);
            }

            (lowest, highest) = (Now, Now);
            if (!double.IsFinite(Vector512.Sum(Now)))
            {
                return false;
            }

            if (Enumerable.Range(1, Resolution.Order)
                .All(order => Math.Abs(Now[order] - before[order]) <= allowed * Scale(order)))
            {
                break;
            }
        }

        return true;
    }

    private void Step(double stepMs, int fields)
    {
        cancellation.ThrowIfCancellationRequested();
        CheckWork(work += workPerStep * fields);
        stepper.Step(stepMs, inputs, fields);
    }

    private void Advance(double fromMs, double toMs)
    {
        for (int input = 0; input < forcings.Length; input++)
        {
            (inputs[0][input], inputs[1][input], inputs[2][input]) = forcings[input].Over(fromMs, toMs);
        }

        Step(toMs - fromMs, covariances.LiveFields);
        (lowest, highest) = (Vector512.Min(lowest, Now), Vector512.Max(highest, Now));
        WriteStep(fromMs, toMs);
        Slopes?.Add(toMs, stepper);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteStep(double fromMs, double toMs)
    {
        (TimeGrid times, double[][] columns) = (Prediction.Times, Prediction.Columns);
        for (double perMs = 1 / (toMs - fromMs); written < times.Count && times[written] <= toMs; written++)
        {
            double fraction = (times[written] - fromMs) * perMs;
            covariances.Write(stepper, written, fraction);
            for (int order = 1; order <= columns.Length; order++)
            {
                columns[order - 1][written] = Origin(order) + stepper.Within(0, order, fraction);
            }
        }
    }

    private void WriteNow()
    {
        for (int order = 1; order <= Prediction.Order; order++)
        {
            Prediction.Columns[order - 1][written] = Origin(order) + Now[order];
        }

        written++;
    }

    private double Origin(int order) => order == 1 ? model.Membrane.RestingPotentialMv : 0;
}
