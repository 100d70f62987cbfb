using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>
/// The steps of the coarsest level, which finer levels divide evenly. They follow from the model and not from the solution, so a
/// noisy rate causes no rejected steps. They shorten while the conductance is high, and end on jumps and, if they can, on knots.
/// </summary>
internal sealed class StepSchedule
{
    // Runge-Kutta is stable to 2.78, but repeated decay rates make errors grow for a while well before that.
    private const double StableStep = 2;

    private readonly NeuronModel model;
    private readonly Resolution resolution;
    private readonly Forcing[] forcings;

    // Each stream of events with each synapse type that it reaches.
    private readonly (Forcing Rate, double Size, Kernel Kernel)[] inflows;
    private readonly double accuracy;
    private readonly double kernelPerMs;
    private readonly double inputPerMs;

    public StepSchedule(NeuronModel model, Resolution resolution, double startMs, InitialState start)
    {
        (this.model, this.resolution) = (model, resolution);
        forcings = Forcing.Of(model, resolution.Kernels, startMs, start);
        inflows = [.. model.Streams().SelectMany((stream, index) => stream.Targets.Select(j => model.Synapses[j]).Select(
            synapse => (forcings[index], synapse.QuantalConductanceNs / model.Membrane.LeakConductanceNs, synapse.Kernel)))];

        // A kernel that rises gradually smooths the input once more, which allows longer steps.
        double smoothness = model.Synapses.All(synapse => synapse.Kernel.RiseMs > 0) ? 5 : 3;
        accuracy = smoothness * Math.Pow(Math.Min(0.01, resolution.StepAim), 0.25);
        kernelPerMs = model.Synapses.Max(synapse => (1 + Math.Sqrt(resolution.Reach(model, synapse))) / synapse.Kernel.DecayMs);
        inputPerMs = forcings.Max(forcing => 1 / forcing.Waveform.TimeScaleMs);
        double[] before = ConductancesBefore();
        SettlingStepMs = 0.75 * StableStep / (resolution.FastestPerMs + MembranePerMs(before.Sum()) + kernelPerMs);
    }

    /// <summary>For reaching the stationary state, which does not depend on the step.</summary>
    public double SettlingStepMs { get; }

    private double LongestStepMs => StepFor(0);

    /// <summary>Roughly, from the mean conductance.</summary>
    public double CountSteps(double startMs, double endMs)
    {
        double MeanConductance() => inflows.Sum(inflow =>
            inflow.Size * inflow.Kernel.DecayMs * inflow.Rate.Scale * inflow.Rate.Waveform.MomentsOver(startMs, endMs).Mean);

        // Averaging a rate takes time too, so a hopeless count is not refined.
        double least = (endMs - startMs) / LongestStepMs;
        return least is 0 or > 1e10 ? least : (endMs - startMs) / StepFor(MeanConductance());
    }

    /// <summary>The end of each step. The stops are among them, to within rounding.</summary>
    public IEnumerable<double> Ends(double startMs, double endMs, IEnumerable<double> stopsMs)
    {
        double[] conductances = ConductancesBefore();
        double timeMs = startMs;
        double slackMs =
            1e-7 * Math.Min(LongestStepMs, endMs - startMs) + 1e-14 * Math.Max(Math.Abs(startMs), Math.Abs(endMs));
        var lateMs = Enumerable.Range(1, double.IsFinite(resolution.ActiveMs) ? 128 : 0)
            .Select(k => endMs - resolution.ActiveMs * k / 128);
        IEnumerable<double> innerStopsMs = stopsMs.Concat(Edges()).Concat(lateMs).Where(stop => stop < endMs - slackMs);
        foreach (double stopMs in innerStopsMs.Append(endMs).Order())
        {
            while (stopMs > timeMs + slackMs)
            {
                double stepMs = StepFor(conductances.Sum());
                double nextMs =
                    NextEnd(timeMs, StepFor(Advance(conductances, timeMs, timeMs + stepMs, commit: false)), stopMs, slackMs);
                Advance(conductances, timeMs, nextMs, commit: true);
                yield return timeMs = nextMs > timeMs ? nextMs : throw Resolution.TooCostly("its steps are too short to count");
            }
        }
    }

    private double[] ConductancesBefore() =>
        [.. inflows.Select(inflow => inflow.Size * inflow.Kernel.DecayMs * inflow.Rate.Before)];

    private double MembranePerMs(double conductance) => resolution.Order * (1 + conductance) / model.Membrane.TimeConstantMs;

    private double StepFor(double conductance)
    {
        // A membrane much faster than its input mostly follows it, so its speed counts for less in the accuracy.
        double membranePerMs = MembranePerMs(conductance), slowerPerMs = Math.Min(membranePerMs, kernelPerMs + MembranePerMs(0));
        return Math.Min(
            StableStep / (resolution.FastestPerMs + membranePerMs),
            accuracy / (kernelPerMs + inputPerMs + 2 * Math.Sqrt(membranePerMs * slowerPerMs)));
    }

    /// <summary>Carries an upper bound on each mean conductance over g_l through a step, and returns their sum.</summary>
    private double Advance(double[] conductances, double fromMs, double toMs, bool commit)
    {
        double sum = 0, spanMs = toMs - fromMs;
        for (int j = 0; j < conductances.Length; j++)
        {
            (Forcing rate, double size, Kernel kernel) = inflows[j];
            double next = (conductances[j] + size * spanMs * rate.HighestOver(fromMs, toMs)) / (1 + spanMs / kernel.DecayMs);
            sum += Math.Max(next, conductances[j]);
            conductances[j] = commit ? next : conductances[j];
        }

        return sum;
    }

    private double NextEnd(double timeMs, double stepMs, double stopMs, double slackMs)
    {
        double nextKnotMs = stopMs, lastKnotMs = double.NegativeInfinity;
        foreach (Forcing forcing in forcings)
        {
            nextKnotMs = Math.Min(nextKnotMs, forcing.Waveform.NextKnot(timeMs + slackMs - forcing.DelayMs) + forcing.DelayMs);
            lastKnotMs = Math.Max(lastKnotMs, forcing.Waveform.LastKnot(timeMs + stepMs - forcing.DelayMs) + forcing.DelayMs);
        }

        double count = Math.Ceiling((nextKnotMs - timeMs) / stepMs - 1e-6);
        return stopMs <= timeMs + stepMs + slackMs ? stopMs
            : count > 1 ? timeMs + (nextKnotMs - timeMs) / count
            : Math.Max(nextKnotMs, lastKnotMs);
    }

    /// <summary>Jumps, and kinks so sharp that a parabola through them would show in the values within the step.</summary>
    private IEnumerable<double> Edges() => forcings.SelectMany(forcing =>
    {
        (double low, double high) = forcing.Waveform.Range(double.NegativeInfinity, double.PositiveInfinity);
        double stepMs = LongestStepMs, effect = 0.1 * stepMs / model.Membrane.TimeConstantMs;
        Kernel[] kernels = [.. inflows.Where(inflow => ReferenceEquals(inflow.Rate, forcing)).Select(inflow => inflow.Kernel)];
        double scale = Math.Max(high - low, kernels.Length > 0 ? 0 : 10 / forcing.Scale);
        if (kernels.Length > 0)
        {
            effect *= kernels.Max(kernel => 0.2 * stepMs / kernel.DecayMs * stepMs / (stepMs + 4 * kernel.RiseMs));
        }

        return forcing.Waveform.Edges(stepMs, resolution.Tolerance * scale / effect)
            .Select(edge => edge + forcing.DelayMs).Append(forcing.OnsetMs);
    });
}
