using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Sections;

/// <summary>Where on a page a section stands.</summary>
internal enum Place
{
    /// <summary>Straight under the answer, which it shows.</summary>
    Leading,

    /// <summary>After the parameters.</summary>
    Following,

    /// <summary>Closed until the reader asks, since no result of this kind of recording rests on it.</summary>
    Folded,

    /// <summary>Not on the page, since it would show only noise. Its tables are still written.</summary>
    Omitted,
}

/// <summary>The page of one kind of recording, by the ids of its sections. One that is not named is Following.</summary>
/// <param name="Leading">In order. The first with a headline gives the answer.</param>
/// <param name="Folded">See <see cref="Place.Folded"/>.</param>
/// <param name="Omitted">See <see cref="Place.Omitted"/>.</param>
internal sealed record Layout(string[] Leading, string[] Folded, string[] Omitted)
{
    private static readonly string[] Fluctuations = ["cumulants", "stationarity", "smoothing", "fit", "shape"];

    private static readonly Layout SingleEvents = new(["events", "review"], ["synaptic-input", .. Fluctuations], []);
    private static readonly Layout Silence = new(["recording", "events", "review"], ["synaptic-input"], Fluctuations);

    private static readonly Layout DenseInput =
        new(["recording", "stationarity", "synaptic-input", "shape"], ["cumulants", "smoothing", "fit"], []);

    private static readonly Layout Steps = new(["membrane", "recording", "spikes"], [], ["synaptic-input", .. Fluctuations]);
    private static readonly Layout States = new(["states", "state-input"], ["synaptic-input", .. Fluctuations], []);
    private static readonly Layout Evoked = new(["responses", "release"], Fluctuations, []);

    private static readonly Layout Repeats = new(
        ["synaptic-input", "recording", "cumulants", "stationarity", "split", "trial-input", "trials", "shared-input"],
        ["smoothing", "fit", "shape"],
        []);

    public static Layout Of(Analysis analysis, IReadOnlyList<Section> sections)
    {
        bool doEventsAnswer = sections.Any(section => section is { Id: "events", IsSufficient: true });
        return analysis.Kind switch
        {
            RecordingKind.Steps => doEventsAnswer ? Steps : Steps with { Folded = Steps.Omitted, Omitted = [] },
            RecordingKind.States => States,
            RecordingKind.Evoked => Evoked,
            RecordingKind.Repeats => Repeats,
            _ when !doEventsAnswer => DenseInput,
            _ => analysis.HasRate() ? SingleEvents : Silence,
        };
    }

    public Place PlaceOf(Section section) =>
        Leading.Contains(section.Id) ? Place.Leading
        : Folded.Contains(section.Id) ? Place.Folded
        : Omitted.Contains(section.Id) ? Place.Omitted
        : Place.Following;

    /// <summary>As they stand on the page, without those that are omitted.</summary>
    public IEnumerable<Section> Arrange(IEnumerable<Section> sections) => sections
        .Where(section => PlaceOf(section) != Place.Omitted)
        .OrderBy(PlaceOf).ThenBy(section => Array.IndexOf(Leading, section.Id));
}
