namespace RecordingPipeline.Reports.Prose;

/// <summary>Turns keys and sentences into running text.</summary>
internal static class Phrases
{
    public static string Capitalised(string text) => text.Length == 0 ? text : char.ToUpperInvariant(text[0]) + text[1..];

    /// <summary>"excitatory.quantal_conductance" as "excitatory quantal conductance".</summary>
    public static string OfKey(string key) => Owner(key) is "" or "membrane" ? Property(key) : $"{Owner(key)} {Property(key)}";

    /// <summary>The membrane or synapse that a parameter's key names.</summary>
    public static string Owner(string key) => key[..Math.Max(0, key.LastIndexOf('.'))];

    public static string Property(string key) => key[(key.LastIndexOf('.') + 1)..] switch
    {
        "amplitude_cv" => "amplitude CV",
        "cv" => "CV",
        "quantal_cv" => "quantal CV",
        "decay" => "decay time",
        "rise" => "rise time",
        "conductance" => "mean conductance",
        "rate" => "mean rate",
        var name => name.Replace('_', ' '),
    };

    /// <summary>Joins the sentences that there are.</summary>
    public static string Paragraph(params IEnumerable<string?> sentences) =>
        string.Join(' ', sentences.Where(sentence => !string.IsNullOrWhiteSpace(sentence)));
}
