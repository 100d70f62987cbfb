using MathNet.Numerics.Statistics;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Release;

namespace RecordingPipeline.Accuracy;

/// <summary>
/// The errors of evoked amplitudes and of the release model, and how often its intervals cover. See docs/evoked.md.
/// </summary>
internal static class ReleaseStudy
{
    private static readonly EvokedExperiment Depressing = new(new ReleaseModel(8, 0.5, 500));

    public static void PrintDepressing(int runs) => Print(runs, ("depressing", Depressing));

    public static void PrintFacilitating(int runs) => Print(runs, ("facilitating", new(new ReleaseModel(8, 0.15, 200, 300))));

    public static void PrintHarder(int runs)
    {
        Print(
            runs,
            ("IPSPs, 1 mV artefact", Depressing.Inhibitory() with { ArtefactMv = 1 }),
            ("at 100 Hz", Depressing with { StimuliMs = [100, 110, 120, 130, 140, 150, 160, 170, 600] }));

        Table.Start("No connection, 1 mV artefact", "runs", "called connected", "detection limit (mV)");
        var unconnected = new EvokedExperiment(new ReleaseModel(0, 0.5, 500)) { ArtefactMv = 1 };
        var tests = Enumerable.Range(0, 4 * runs)
            .Select(seed => unconnected.Run(seed).Connection.Responses.Connection).ToArray();
        Table.Row($"{tests.Length}", Share(tests.Select(test => test.IsConnected)),
            Table.Ratio(tests.Select(test => test.DetectionLimitMv).Median()));
    }

    private static void Print(int runs, params (string Name, EvokedExperiment Experiment)[] cases)
    {
        Table.Start(
            "Release: median error, and share of intervals that cover", "connection", "runs", "amplitudes (quanta)", "sites",
            "probability", "quantum", "its CV", "recovery", "facilitation", "facilitation kept", "inconsistent");
        Array.ForEach(cases, each => Row(each.Name, each.Experiment, runs));
    }

    private static void Row(string name, EvokedExperiment experiment, int runs)
    {
        var results = Enumerable.Range(0, runs).Select(seed =>
        {
            (EvokedSimulation truth, Connection connection) = experiment.Run(seed);
            double error = connection.Responses.ByTrial.SelectMany(trial => trial)
                .Zip(truth.AmplitudesMv.SelectMany(trial => trial), (found, mv) => (found.AmplitudeMv - mv) / truth.QuantumMv)
                .RootMeanSquare();
            return (Error: error, QuantumMv: Math.Abs(truth.QuantumMv),
                Analysis: QuantalAnalysis.Of(connection, experiment.Synapse.ReversalPotentialMv, seed)!);
        }).ToArray();

        string Cell(Func<QuantalAnalysis, Bounded?> of, double truth)
        {
            Bounded[] found = [.. results.Select(result => of(result.Analysis)).OfType<Bounded>()];
            return truth == 0 ? "" : $"{Table.Percent(found.Select(each => Math.Abs(each.Value / truth - 1)).Median())}, "
                + Share(found.Select(each => each.Covers(truth)));
        }

        ReleaseModel model = experiment.Release;
        Table.Row(
            name, $"{runs}", Table.Ratio(results.Select(result => result.Error).Median()),
            Cell(found => found.Fit.Sites, model.Sites),
            Cell(found => found.Fit.Probability, model.Probability),
            Cell(found => found.QuantalAmplitudeMv, results[0].QuantumMv),
            Cell(found => found.Fit.QuantalCv, experiment.Synapse.AmplitudeCv),
            Cell(found => found.Fit.RecoveryMs, model.RecoveryMs),
            Cell(found => found.Fit.FacilitationMs, model.FacilitationMs),
            Share(results.Select(result => result.Analysis.Fit.FacilitationMs is not null)),
            Share(results.Select(result => ReleaseCheck.PValueOf(result.Analysis.Tests) < 0.05)));
    }

    private static string Share(IEnumerable<bool> outcomes) => $"{100 * outcomes.Average(outcome => outcome ? 1.0 : 0):F0}%";
}
