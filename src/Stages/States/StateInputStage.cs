using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.States;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.States;

/// <summary>What one state holds, and what the model predicts for it. The theory is null without an event size.</summary>
internal sealed record StateInput(NetworkState State, StateSample Measured, StateTheory? Theory);

/// <summary>The input in each state that has enough settled stays, up first, if it all came through one synapse type.</summary>
internal sealed record StateInputResult(string Synapse, IReadOnlyList<StateInput> States)
{
    public string ConductanceKey(NetworkState state) => $"{Synapse}.{NameOf(state)}_conductance";

    public string RateKey(NetworkState state) => $"{Synapse}.{NameOf(state)}_rate";

    public static string NameOf(NetworkState state) => state == NetworkState.Up ? "up" : "down";
}

/// <summary>
/// Gives each state's conductance and rate under the final model, and holds its fluctuations against that model.
/// </summary>
internal sealed record StateInputStage : Stage<StateInputResult>
{
    private const string Method =
        "In each state, the variance of the conductance integrated over windows much longer than an event "
        + "was compared with that of independent events (Campbell's theorem), with errors from a jackknife over the states.";

    public override string Name => "state_input";

    public override IReadOnlyList<Dependency> Reads => [Dependency.Required<StatesResult>(), Dependency.IfRan<InputResult>()];

    [Setting("significance", "The verdict is inconsistent when the p-value is below this.", Dimension.Fraction, Positive = true,
        Maximum = 0.5)]
    public double Significance { get; init; } = 0.05;

    public override Outcome<StateInputResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        StatesResult found = input.Get<StatesResult>();
        if (found.Spans.Count == 0 || input.Neuron.Synapses.MaxBy(type => type.ReversalPotentialMv) is not { } synapse)
        {
            return log.Skipped<StateInputResult>("There are no states, or no synapse to explain them.");
        }

        var scale = new InputParameters(input.Model, synapse);
        List<StateInput> states = [];
        var result = new StateInputResult(synapse.Name, states);
        var revision = new ModelRevision();
        foreach (NetworkState state in (NetworkState[])[NetworkState.Up, NetworkState.Down])
        {
            var sample = new StateSample(input.Ensemble, trial => found.Interiors(trial, state), input.Neuron.Membrane, synapse);
            (Parameter conductance, Parameter rate) = Quantify(state, sample, scale, input.Neuron.Synapses.Count);
            (revision.Parameters[result.ConductanceKey(state)], revision.Parameters[result.RateKey(state)]) = (conductance, rate);
            if (sample.StayCount >= StateSample.FewestStays)
            {
                states.Add(
                    new(state, sample, double.IsNaN(rate.Value) ? null : Predict(input, synapse, sample, log, cancellation)));
            }
        }

        return log.Done(result) with { Revision = revision, Comparison = Judge(result, scale, input.Grid) };
    }

    private static (Parameter Conductance, Parameter Rate) Quantify(
        NetworkState state, StateSample sample, InputParameters scale, int types)
    {
        if (sample.StayCount < StateSample.FewestStays)
        {
            string why =
                $"Fewer than {StateSample.FewestStays} {StateInputResult.NameOf(state)} states last long enough to settle.";
            return (Parameter.Unknown("nS", why), Parameter.Unknown("Hz", why));
        }

        if (state == NetworkState.Down && !scale.HasZero)
        {
            return (InputParameters.WithoutZero("nS"), InputParameters.WithoutZero("Hz"));
        }

        Bounded conductanceNs = sample.ConductanceNs.Widened(scale.ZeroDoubtNs);
        (Parameter conductance, Parameter rate) = (scale.Conductance(conductanceNs), scale.Rate(conductanceNs));
        const string Least = "It is the least that explains Vm: inhibition at the same time would hide more.";
        return state == NetworkState.Up || types > 1
            ? (conductance with { Note = $"{Least} {conductance.Note}".Trim() }, rate with { Note = rate.Note ?? Least })
            : (conductance, rate);
    }

    private static StateTheory? Predict(
        StageInput input, Synapse synapse, StateSample sample, StageLog log, CancellationToken cancellation)
    {
        InputUncertainty doubt = input.Model.UncertaintyOf(synapse.Name);
        Parameter cv = input.Parameters[ParameterKey.AmplitudeCv(synapse.Name)];

        // A spread that nobody measured may be anything up to that of an exponential law.
        double areaDoubt = StateTheory.AreaDoubt(
            doubt.EventArea, cv.Low ?? cv.Value, cv.High ?? (cv.Origin == Origin.Assumed ? Math.Max(1, cv.Value) : cv.Value));
        try
        {
            return StateTheory.Of(sample, new(input.Neuron.Membrane, [synapse]), areaDoubt, doubt.ConductanceNs, cancellation);
        }
        catch (AnalysisException unsolvable)
        {
            log.Note("no_state_prediction", $"No prediction could be made for one of the states. {unsolvable.Message}");
            return null;
        }
    }

    private Comparison Judge(StateInputResult result, InputParameters scale, TimeGrid times)
    {
        StatisticTest TestOf(NetworkState state, StateTheory theory) => new(
            $"{StateInputResult.NameOf(state)}_state_variance", theory.PValue, times.StartMs, times.EndMs, theory.Departure,
            $"in {StateInputResult.NameOf(state)} states the slow variance of the input is "
            + $"{Words.Number(theory.SlowRatio.Value)} times what independent events give "
            + $"({Words.Number(theory.SlowRatio.Low)} to {Words.Number(theory.SlowRatio.High)})");

        StatisticTest[] tests =
            [.. result.States.Where(each => each.Theory?.PValue >= 0).Select(each => TestOf(each.State, each.Theory!))];
        if (tests.MinBy(test => test.PValue) is not { } worst)
        {
            return new Comparison(Verdict.Undetermined, null, scale.HasEventSize
                ? "Too few states last long enough for their fluctuations to be measured."
                : "The size of an event is not known, so the fluctuations in each state have nothing to be held against.", "");
        }

        double pValue = Tails.SmallestOf(worst.PValue, tests.Length);
        string explanation = pValue >= Significance
            ? $"The states fluctuate as the model predicts: {string.Join("; ", tests.Select(test => test.Description))}."
            : $"The states do not fluctuate as the model predicts: {worst.Description}. " + (worst.Departure > 0
                ? "Events may come in groups, the rate may change within a state, or inhibition may take part."
                : "Events may be smaller there, or inhibition may follow excitation closely.");
        return new Comparison(pValue < Significance ? Verdict.Inconsistent : Verdict.Consistent, pValue, explanation, Method)
        {
            Tests = tests,
        };
    }
}
