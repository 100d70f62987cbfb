namespace RecordingPipeline.Analytics.Events.Search;

/// <summary>A template placed in a whitened signal.</summary>
/// <param name="Bin">Of its onset.</param>
/// <param name="Template">Its index in the bank.</param>
/// <param name="Size">Its norm, in standard deviations of the noise.</param>
/// <param name="Score">The part of that which its neighbours could not explain, over the local error of the fit.</param>
internal readonly record struct Match(int Bin, int Template, double Size, double Score);
