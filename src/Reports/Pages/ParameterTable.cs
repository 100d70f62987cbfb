using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Pages;

/// <summary>The parameters that have a value, with a table for each part of the model, and why the others have none.</summary>
internal static class ParameterTable
{
    // What people quote comes first in its table.
    private static readonly string[] FirstNames = ["rate", "event_amplitude", "detected_rate", "detection_limit"];

    public static void Write(Html html, Analysis analysis)
    {
        var relevant = analysis.Parameters.Where(entry => analysis.UsesModel() || entry.Value.Origin != Origin.Assumed).ToList();
        html.Line($"""<section id="parameters"><h2>Parameters</h2><div class="parameter-groups">""");
        foreach (var owner in relevant.Where(entry => !double.IsNaN(entry.Value.Value))
            .GroupBy(entry => Phrases.Owner(entry.Key)).OrderBy(owner => Rank(owner.Key, analysis.Kind)))
        {
            string heading = owner.Key == "" ? "Recording"
                : analysis.Neuron.Synapses.Any(synapse => synapse.Name == owner.Key) ? $"Synapses: {owner.Key}"
                : Phrases.Capitalised(owner.Key);
            html.StartTable("parameters", heading, "#Value", "#95% interval", "Origin");
            int Position(string key) => FirstNames.TakeWhile(name => key != $"{owner.Key}.{name}").Count();
            WriteRows(html, [.. owner.OrderBy(entry => Position(entry.Key))]);
            html.EndTable();
        }

        html.Line($"</div>");
        foreach (var unknown in relevant.Where(entry => double.IsNaN(entry.Value.Value))
            .GroupBy(entry => entry.Value.Note, entry => Phrases.OfKey(entry.Key)))
        {
            html.Line($"""<p class="note">Not determined: {Words.List(unknown, int.MaxValue)}. {unknown.Key}</p>""");
        }

        html.Line($"</section>");
    }

    private static int Rank(string owner, RecordingKind kind) => owner switch
    {
        "response" or "release" => 0,
        "membrane" => kind == RecordingKind.Steps ? 0 : 2,
        "" => 3,
        _ => 1,
    };

    private static void WriteRows(Html html, List<KeyValuePair<string, Parameter>> members)
    {
        foreach (var (index, (key, parameter)) in members.Index())
        {
            html.Line($"""
                <tr class="{(parameter.IsEstimate() ? "estimate" : "")}"><td>{Phrases.Capitalised(Phrases.Property(key))}</td>
                <td class="number">{Numbers.WithUnit(parameter.ValueText(), parameter.Unit)}</td>
                <td class="number">{parameter.IntervalText()}</td>
                <td><span class="tag {parameter.Origin.Key()}">{parameter.OriginText()}</span></td></tr>
                """);

            // Neighbours with the same note share it.
            if (!string.IsNullOrWhiteSpace(parameter.Note) && members.ElementAtOrDefault(index + 1).Value?.Note != parameter.Note)
            {
                int sharing = index - members.FindLastIndex(index, other => other.Value.Note != parameter.Note);
                string scope = sharing == 1 ? "" : sharing == 2 ? "Both: " : $"All {Numbers.Stated(sharing)}: ";
                html.Line($"""<tr class="remark"><td colspan="4">{scope}{parameter.Note}</td></tr>""");
            }
        }
    }
}
