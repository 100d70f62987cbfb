using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Release;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Evoked;
using RecordingPipeline.Stages.Release;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The response to every stimulus, and short-term plasticity.</summary>
internal sealed class ResponsesPresenter : Presenter<ResponsesResult>
{
    public const string Title = "Evoked responses";

    private const int MostRowsOnPage = 40;

    protected override Section Present(ResponsesResult result, Analysis analysis, Timeline timeline)
    {
        var section = new Section("responses", Title) { Tables = [Responses(result, analysis), Stimuli(result, analysis)] };
        return result.Connection is not { } connection ? section : section with
        {
            Scalars = new()
            {
                ["responses"] = new JsonObject
                {
                    ["connected"] = connection.IsConnected,
                    ["p_value"] = connection.Responses.Connection.PValue,
                    ["stimuli_from"] = result.Found is null ? "given" : result.TimesAreOnsets ? "onsets" : "artefacts",
                    ["stimuli_ms"] = connection.Protocols[0].Protocol.StimuliMs.ToJson(),
                },
            },
            Blocks = Blocks(connection, result.TimesAreOnsets, analysis.Find<ReleaseResult>()?.Analysis),
            Headline = ResponseWording.Headline(connection),
            Details = ResponseWording.Details(connection),
            Methods = ResponseWording.Methods(result, connection),
        };
    }

    private static ResultTable Responses(ResponsesResult result, Analysis analysis)
    {
        var rows =
            result.ByTrial.SelectMany(trial => trial.Responses.Select((response, k) => (trial.TrialId, k, response))).ToList();
        return new ResultTable("responses")
            .AddTrials(analysis.Ensemble, rows.ConvertAll(row => row.TrialId))
            .Add(new CountColumn("stimulus", rows.Select(row => row.k).ToArray()))
            .Add("time_s", "s", rows.Select(row => ResultTable.Seconds(row.response.StimulusMs)).ToArray())
            .Add("amplitude_mV", "mV", rows.Select(row => row.response.AmplitudeMv).ToArray())
            .Add("latency_ms", "ms", rows.Select(row => row.response.LatencyMs).ToArray());
    }

    private static ResultTable Stimuli(ResponsesResult result, Analysis analysis)
    {
        int sign = result.Connection?.Responses.Sign ?? 1;
        var rows = (result.Connection?.Protocols ?? []).SelectMany((protocol, index) => protocol.Stimuli.Select((stimulus, k) => (
            Protocol: index, Position: k, Stimulus: stimulus, Mean: stimulus.Amplitude.MeanMv.Map(mv => sign * mv),
            FirstMv: result.Connection!.IsConnected ? sign * protocol.Stimuli[0].Amplitude.MeanMv.Value : double.NaN))).ToList();
        StimulusPrediction[]? predicted = analysis.Find<ReleaseResult>()?.Analysis?.Stimuli;
        return new ResultTable("stimuli")
            .Add(new CountColumn("protocol", rows.Select(row => row.Protocol).ToArray()))
            .Add(new CountColumn("stimulus", rows.Select(row => row.Position).ToArray()))
            .Add("time_s", "s", rows.Select(row => ResultTable.Seconds(row.Stimulus.TimeMs)).ToArray())
            .Add(new CountColumn("trials", rows.Select(row => row.Stimulus.Amplitude.Count).ToArray()))
            .Add("mean_mV", "mV", rows.Select(row => row.Mean.Value).ToArray())
            .Add("mean_low_mV", "mV", rows.Select(row => row.Mean.Low).ToArray())
            .Add("mean_high_mV", "mV", rows.Select(row => row.Mean.High).ToArray())
            .Add("ratio_to_first", "", rows.Select(row => row.Mean.Value / row.FirstMv).ToArray())
            .Add("variance_mV2", "mV^2", rows.Select(row => row.Stimulus.Amplitude.VarianceMv2.Value).ToArray())
            .Add("cv", "", rows.Select(row => row.Stimulus.Amplitude.Cv).ToArray())
            .Add("failure_rate", "", rows.Select(row => row.Stimulus.Amplitude.FailureShare).ToArray())
            .Add("latency_ms", "ms", rows.Select(row => row.Stimulus.LatencyMs.Value).ToArray())
            .Add("predicted_mean_mV", "mV",
                rows.Select((_, row) => sign * predicted?[row].PredictedMeanMv ?? double.NaN).ToArray());
    }

    private static IEnumerable<Block> Blocks(Connection connection, bool timesAreOnsets, QuantalAnalysis? release)
    {
        var figures = new ResponseFigures(connection);
        yield return new FigureRow(figures.Train());
        yield return new FigureRow(figures.ByStimulus(release), figures.OverTrials(), figures.PairedPulse());
        int sign = connection.Responses.Sign;
        yield return new TextTable(
            "Responses by stimulus",
            ["#Time (ms)", "#Trials", "#Mean (mV)", "#95% interval", "#CV", "#Failures",
                timesAreOnsets ? "#From onset (ms)" : "#Latency (ms)"],
            [.. connection.Protocols[0].Stimuli.Take(MostRowsOnPage).Select(stimulus =>
            {
                Bounded mean = stimulus.Amplitude.MeanMv.Map(mv => sign * mv);
                return new Cell[]
                {
                    Numbers.Stated(Math.Round(stimulus.TimeMs, 1)), Numbers.Stated(stimulus.Amplitude.Count),
                    Numbers.Rounded(mean.Value), Numbers.Interval(mean.Low, mean.High), Numbers.Rounded(stimulus.Amplitude.Cv, 2),
                    ResponseWording.Percent(stimulus.Amplitude.FailureShare),
                    Numbers.Stated(Math.Round(stimulus.LatencyMs.Value, 2)),
                };
            })]);
    }
}
