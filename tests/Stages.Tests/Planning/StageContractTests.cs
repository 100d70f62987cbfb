using RecordingPipeline.Accuracy;
using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Stages.Cleaning;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Planning;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Tests.Pipeline;
using static RecordingPipeline.Stages.Tests.Pipeline.Bench;

namespace RecordingPipeline.Stages.Tests.Planning;

public sealed class StageContractTests
{
    private static readonly Stage[] ToRate = [new InvertStage(), new SmoothStage(), new DeconvolveStage()];
    private static readonly float[][] Traces = Simulate(6, 300);

    [Fact]
    public void The_catalogue_and_the_stages_of_each_kind_are_in_an_order_that_runs()
    {
        Assert.Empty(Plan.CheckOrder(StageCatalog.All));
        Assert.All(Enum.GetValues<RecordingKind>(), kind => Assert.Empty(Plan.CheckOrder([.. StageCatalog.For(kind)])));
        Assert.Distinct(StageCatalog.All.Select(stage => stage.ResultType));
    }

    [Fact]
    public void Reading_a_result_that_was_not_declared_throws()
    {
        var reader = new Probe(input => new(new Probed(input.Find<CleanResult>())));

        Assert.Throws<InvalidOperationException>(() => Analyse(Traces.Copy(), new CleanStage(), reader));
    }

    [Fact]
    public void A_stage_is_skipped_with_the_one_that_it_requires()
    {
        var reader = new Probe(_ => new(new Probed(null))) { Declared = [Dependency.Required<CleanResult>()] };

        Assert.Null(Analyse(Traces.Copy(), reader).Find<Probed>());
        Assert.NotNull(Analyse(Traces.Copy(), new CleanStage(), reader).Find<Probed>());
    }

    [Fact]
    public void The_input_is_reported_under_the_last_revision_as_if_that_had_been_given()
    {
        var revise = Revising(input => new()
        {
            Neuron = new(input.Neuron.Membrane with { RestingPotentialMv = -63 }, [Experiment.Excitatory with
            {
                QuantalConductanceNs = 2,
                RateHz = null,
            }]),
        });
        var told = KnownModel with
        {
            Membrane = KnownModel.Membrane with { RestingPotentialMv = -63 },
            Synapses = [new() { QuantalConductanceNs = 2 }],
        };

        Analysis revised = Analyse(Traces.Copy(), [.. ToRate, revise]);

        Assert.Equal(Analyse(Record(Traces.Copy()), null, told, ToRate).Inputs[0].RateHz, revised.Inputs[0].RateHz);
        Assert.Equal(new Parameter(-63, "mV", Origin.Assumed), revised.Parameters[ParameterKey.RestingPotential]);
    }

    [Fact]
    public void Supplied_traces_reach_the_reported_input_and_leave_the_cleaned_ones_alone()
    {
        static float[] Raised(float[] traceMv) => Array.ConvertAll(traceMv, voltageMv => voltageMv + 2);
        static Condition Raise(Condition condition) =>
            condition with { Trials = [.. condition.Trials.Select(trial => trial with { VoltageMv = Raised(trial.VoltageMv) })] };
        var supply = new Probe(input => new(new Probed(null))
        {
            Traces = input.Ensemble with { Conditions = [Raise(input.Ensemble.Conditions[0])] },
        });

        Analysis analysis = Analyse(Traces.Copy(), [new CleanStage(), .. ToRate, supply]);

        Assert.Equal(Analyse([.. Traces.Select(Raised)], ToRate).Inputs[0].RateHz, analysis.Inputs[0].RateHz);
        Assert.Equal(Traces[0], analysis.Find<CleanResult>()!.Traces.Trials.First().VoltageMv);
    }

    [Fact]
    public void A_warning_about_a_superseded_input_is_not_reported()
    {
        var tooHigh = KnownModel with { Membrane = KnownModel.Membrane with { RestingPotentialMv = -30 } };
        var correct = Revising(input => new() { Neuron = input.Neuron with { Membrane = Bench.Membrane } });
        bool Warns(params Stage[] stages) =>
            Analyse(Record(Traces.Copy()), null, tooHigh, stages).Diagnostics.Any(each => each.Code == "negative_mean_input");

        Assert.True(Warns(ToRate));
        Assert.False(Warns([.. ToRate, correct]));
    }

    [Fact]
    public void Doubt_in_the_event_area_widens_the_rate_and_a_rate_that_a_stage_sets_stands()
    {
        var unknown = Parameter.Unknown("Hz", "There is no input.");
        Parameter Rate(ModelRevision revision) =>
            Analyse(Traces.Copy(), [.. ToRate, Revising(_ => revision)]).Parameters["excitatory.rate"];

        Parameter doubtful = Rate(new() { Uncertainties = { ["excitatory"] = new(EventArea: Math.Log(3)) } });

        Assert.Equal(3, doubtful.High!.Value / doubtful.Value, 0.03);
        Assert.Equal(unknown, Rate(new() { Parameters = { ["excitatory.rate"] = unknown } }));
    }

    [Fact]
    public void An_added_synapse_type_gets_its_parameters_and_no_input_that_one_current_cannot_give()
    {
        var inhibitory = new Synapse("inhibitory", -80, Kernel.Exponential(10), 2);
        var add = Revising(input => new() { Neuron = input.Neuron with { Synapses = [.. input.Neuron.Synapses, inhibitory] } });

        Analysis analysis = Analyse(Traces.Copy(), [.. Experiment.PaperStages.SkipLast(1), add, Experiment.PaperStages[^1]]);

        Assert.Equal(new Parameter(10, "ms", Origin.Assumed), analysis.Parameters["inhibitory.decay"]);
        Assert.Empty(analysis.Inputs);
        Assert.Equal(Verdict.Undetermined, analysis.Comparison!.Verdict);
    }

    [Fact]
    public void The_model_cannot_be_revised_once_a_stage_has_used_it_as_final()
    {
        var late = Revising(input => new() { Neuron = input.Neuron });

        var refusal = Assert.Throws<AnalysisException>(() => Analyse(Traces.Copy(), [.. Experiment.PaperStages, late]));

        Assert.Equal("List 'probe' before 'compare'.", refusal.Remedy);
    }

    [Fact]
    public void The_library_estimator_gives_the_rate_of_the_stages()
    {
        var neuron = new NeuronModel(Bench.Membrane, [Experiment.Excitatory]);

        Assert.Equal(
            Analyse(Traces.Copy(), ToRate).Inputs[0].RateHz!, RateEstimator.Estimate(neuron, Traces, 1000 / StepMs).RateHz);
    }

    private static Probe Revising(Func<StageInput, ModelRevision> revise) =>
        new(input => new(new Probed(null)) { Revision = revise(input) });

    private sealed record Probed(object? Seen);

    private sealed record Probe(Func<StageInput, Outcome<Probed>> Act) : Stage<Probed>
    {
        public IReadOnlyList<Dependency> Declared { get; init; } = [];

        public override string Name => "probe";

        public override IReadOnlyList<Dependency> Reads => Declared;

        public override Outcome<Probed> Run(StageInput input, CancellationToken cancellation) => Act(input);
    }
}
